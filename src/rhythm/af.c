#include "rhythm/af.h"

#include "dsp/rank.h"

static const double WINDOW_S = 60;
static const double HOLD_S = 60;
/* The median step between intervals, as a share of the interval, at the lag where it is smallest. */
static const double AF_FROM = 0.065;
static const double AF_UNTIL = 0.045;
enum { LOOK_EVERY_BEATS = 8, MOST_STEPS = 64, FEWEST_STEPS = 20, LONGEST_PATTERN = 4 };

static double irregularity(const struct history *history)
{
    int beats = history_count_since(history, history_at(history, 0)->clock_s - WINDOW_S);
    double least = INFINITY;
    for (int lag = 1; lag <= LONGEST_PATTERN; lag++) {
        float steps[MOST_STEPS];
        uint16_t order[MOST_STEPS];
        int count = 0;
        for (int back = 0; back + lag < beats && count < MOST_STEPS; back++) {
            const struct past_beat *a = history_at(history, back);
            const struct past_beat *b = history_at(history, back + lag);
            double step = fabs(past_interval_ms(a) / past_interval_ms(b) - 1);
            if (isfinite(step) && a->label != BEAT_Q && b->label != BEAT_Q)
                steps[count++] = step;
        }
        if (count < FEWEST_STEPS)
            return NAN;
        rank_order(steps, count, order);
        least = fmin(least, steps[order[count / 2]]);
    }
    return least;
}

void af_beat(struct af_detector *af, const struct history *history)
{
    if (++af->beats_since_look < LOOK_EVERY_BEATS)
        return;
    af->beats_since_look = 0;
    double value = irregularity(history);
    if (isnan(value))
        return;
    af->looked_s = history_at(history, 0)->clock_s;
    af->kind = value > (af->kind == RHYTHM_AF ? AF_UNTIL : AF_FROM) ? RHYTHM_AF : RHYTHM_SINUS;
}

void af_advance(struct af_detector *af, double now_s)
{
    if (now_s - af->looked_s > HOLD_S)
        af->kind = RHYTHM_UNKNOWN;
}
