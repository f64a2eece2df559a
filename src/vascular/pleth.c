#include "vascular/pleth.h"

#include <math.h>

/* Samples that a slope or a smoothed level reads on each side. */
enum { MARGIN = 4 };

void pleth_attach(struct pleth *pleth, double rate_hz)
{
    *pleth = (struct pleth){.rate_hz = rate_hz, .group = (int)fmax(1, rate_hz / PULSE_SHAPE_RATE_HZ)};
}

void pleth_feed(struct pleth *pleth, const float *counts, size_t frames)
{
    float sum = pleth->group_sum;
    int grouped = pleth->grouped;
    int group = pleth->group;
    for (size_t i = 0; i < frames; i++) {
        sum += counts[i];
        if (++grouped >= group) {
            pleth->samples[(uint64_t)pleth->count++ % PLETH_SAMPLES] = sum;
            sum = 0;
            grouped = 0;
        }
    }
    pleth->group_sum = sum;
    pleth->grouped = grouped;
}

/* In samples, each of which stands at the middle of its group. */
static double position_of(const struct pleth *pleth, double stream_s)
{
    return (stream_s * pleth->rate_hz - (pleth->group - 1) / 2.0) / pleth->group;
}

static bool holds(const struct pleth *pleth, double from, double to)
{
    return from >= 0 && from >= (double)(pleth->count - PLETH_SAMPLES) && from < to && to + 1 < (double)pleth->count;
}

static float sample_at(const struct pleth *pleth, int64_t position)
{
    return pleth->samples[(uint64_t)position % PLETH_SAMPLES];
}

static float level_at(const struct pleth *pleth, double position)
{
    int64_t before = (int64_t)position;
    float from = sample_at(pleth, before);
    return from + (float)(position - (double)before) * (sample_at(pleth, before + 1) - from);
}

static float smooth_level_at(const struct pleth *pleth, double position)
{
    return (level_at(pleth, position - 1) + 2 * level_at(pleth, position) + level_at(pleth, position + 1)) / 4;
}

static float slope_at(const struct pleth *pleth, int64_t i)
{
    return sample_at(pleth, i + 2) + sample_at(pleth, i + 1) - sample_at(pleth, i - 1) - sample_at(pleth, i - 2);
}

/* Dividing by the pulse's own rise undoes both the polarity and an oximeter's changing gain. */
bool pleth_shape(const struct pleth *pleth, const struct beat *pulse, double until_s, float shape[PULSE_SHAPE_SAMPLES])
{
    double step = pleth->rate_hz / pleth->group / PULSE_SHAPE_RATE_HZ;
    double first = position_of(pleth, pulse->t_s) - PULSE_SHAPE_LEAD * step;
    double onset = position_of(pleth, pulse->onset_s);
    double apex = position_of(pleth, pulse->apex_s);
    double last = position_of(pleth, until_s);
    if (!holds(pleth, first, last) || !holds(pleth, onset, apex))
        return false;
    float base = level_at(pleth, onset);
    float scale = 1 / (level_at(pleth, apex) - base);
    float sum = 0;
    for (int i = 0; i < PULSE_SHAPE_SAMPLES; i++) {
        double position = first + i * step;
        shape[i] = position < last || !i ? (level_at(pleth, position) - base) * scale : shape[i - 1];
        sum += shape[i];
    }
    return isfinite(sum);
}

struct upstroke_marks pleth_upstroke(const struct pleth *pleth, const struct beat *pulse)
{
    double onset = position_of(pleth, pulse->onset_s);
    double apex = position_of(pleth, pulse->apex_s);
    if (!(onset < apex) || !holds(pleth, onset - MARGIN, apex + MARGIN))
        return (struct upstroke_marks){.onset_level = NAN, .steepest_level = NAN};
    float sign = level_at(pleth, apex) < level_at(pleth, onset) ? -1 : 1;
    int64_t best = (int64_t)onset + 1;
    float steepest = sign * slope_at(pleth, best);
    for (int64_t i = best + 1; i <= (int64_t)apex; i++) {
        if (sign * slope_at(pleth, i) > steepest) {
            steepest = sign * slope_at(pleth, i);
            best = i;
        }
    }
    float before = sign * slope_at(pleth, best - 1);
    float after = sign * slope_at(pleth, best + 1);
    double position = (double)best;
    if (before < steepest && after <= steepest)
        position += (before - after) / (2 * (before - 2 * steepest + after));
    return (struct upstroke_marks){
        .onset_ms = (pulse->onset_s - pulse->t_s) * 1000,
        .onset_level = sign * smooth_level_at(pleth, onset),
        .steepest_ms = (position - position_of(pleth, pulse->t_s)) * pleth->group / pleth->rate_hz * 1000,
        .steepest_level = sign * smooth_level_at(pleth, position),
    };
}
