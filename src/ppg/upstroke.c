#include "ppg/upstroke.h"

#include "ppg/numbers.h"

/* Slope peaks this close are shoulders of one upstroke: 220 beats a minute are 0.27 s apart. */
static const int SHOULDER_POINTS = WAVE_SPAN(0.12);
/* How far the foot and the top may lie from the steepest point. */
static const int ONSET_POINTS = WAVE_SPAN(0.2);
static const int APEX_POINTS = UPSTROKE_REACH - 3;
/* The search for the foot or the top steps over a ripple of this share of the height, so that neither jumps from beat
 * to beat with a shoulder that comes and goes. */
static const float RIPPLE_SHARE = 0.12f;
/* Less than this is the converter's own ripple. */
static const float MIN_RISE_QUANTA = 2.2f;

static bool is_steepest(const struct wave *wave, int64_t n, float slope)
{
    for (int i = 1; i <= SHOULDER_POINTS; i++) {
        if (wave_slope(wave, n - i) >= slope || wave_slope(wave, n + i) > slope)
            return false;
    }
    return true;
}

/* Walks down to the foot (direction -1) or up to the top (1), and places it between points by a parabola. */
static double find_extreme(const struct wave *wave, int64_t steepest, int direction, int points, float *level)
{
    float start = wave_level(wave, steepest), best = 0, least_slope = wave_slope(wave, steepest);
    float resurgence = least_slope / 2;
    int64_t at = steepest;
    for (int i = 1; i <= points; i++) {
        int64_t n = steepest + direction * i;
        float height = direction * (wave_level(wave, n) - start), slope = wave_slope(wave, n);
        least_slope = smaller(least_slope, slope);
        if (height < (1 - RIPPLE_SHARE) * best || (i > SHOULDER_POINTS && slope > least_slope + resurgence))
            break;
        if (height > best) {
            best = height;
            at = n;
        }
    }
    *level = wave_level(wave, at);
    float before = wave_level(wave, at - 1) - *level, after = wave_level(wave, at + 1) - *level;
    if (direction * before >= 0 || direction * after >= 0)
        return (double)at;
    float shift = (before - after) / (2 * (before + after));
    *level += (after - before) * shift / 4;
    return (double)at + shift;
}

static double find_crossing(const struct wave *wave, int64_t n, double onset, double apex, float level)
{
    while ((double)n > onset && wave_level(wave, n) > level)
        n--;
    while ((double)(n + 1) < apex && wave_level(wave, n + 1) <= level)
        n++;
    float step = wave_level(wave, n + 1) - wave_level(wave, n);
    if (!(step > 0))
        return (double)n;
    float fraction = bounded((level - wave_level(wave, n)) / step, 0, 1);
    for (int i = 0; i < 2; i++) /* From the chord to the cubic. */
        fraction = bounded(fraction + (level - wave_level_between(wave, (double)n + fraction)) / step, 0, 1);
    return (double)n + fraction;
}

bool upstroke_at(const struct wave *wave, int64_t n, struct upstroke *upstroke)
{
    float slope = wave_slope(wave, n);
    if (!(slope > 0) || !is_steepest(wave, n, slope))
        return false;
    float foot, top;
    double onset = find_extreme(wave, n, -1, ONSET_POINTS, &foot);
    double apex = find_extreme(wave, n, 1, APEX_POINTS, &top);
    if (!(top - foot >= MIN_RISE_QUANTA * wave->quantum))
        return false;
    *upstroke = (struct upstroke){
        .steepest = n,
        .half_s = find_crossing(wave, n, onset, apex, (foot + top) / 2) / WAVE_HZ,
        .onset_s = onset / WAVE_HZ,
        .apex_s = apex / WAVE_HZ,
        .onset_level = foot,
        .rise = top - foot,
        .slope = slope,
    };
    return true;
}
