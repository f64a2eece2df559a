#include "vascular/pleth.h"

#include "base/array.h"
#include "dsp/simd.h"

#include <math.h>
#include <string.h>

/* Samples that a slope or a smoothed level reads on each side. */
enum { MARGIN = 4 };
/* Samples arrive up to this far ahead of the analyser's last status. Assuming that they have all arrived makes the
 * results independent of how the input was cut. */
static const double AHEAD_S = 1.5;

void pleth_attach(struct pleth *pleth, double rate_hz)
{
    *pleth = (struct pleth){.rate_hz = rate_hz, .group = (int)fmax(1, rate_hz / PULSE_SHAPE_RATE_HZ)};
}

static size_t slot_of(int64_t position)
{
    return (uint64_t)position % PLETH_SAMPLES;
}

static size_t before_wrap(int64_t position, size_t count)
{
    size_t room = PLETH_SAMPLES - slot_of(position);
    return count < room ? count : room;
}

void pleth_feed(struct pleth *pleth, const float *counts, size_t frames)
{
    for (size_t taken; frames; counts += taken, frames -= taken) {
        if (pleth->group <= 1) {
            taken = before_wrap(pleth->count, frames);
            memcpy(pleth->samples + slot_of(pleth->count), counts, taken * sizeof *counts);
            pleth->count += (int64_t)taken;
            continue;
        }
        float sum = pleth->group_sum;
        size_t wanted = (size_t)(pleth->group - pleth->grouped);
        taken = wanted < frames ? wanted : frames;
        for (size_t i = 0; i < taken; i++)
            sum += counts[i];
        if (taken == wanted)
            pleth->samples[slot_of(pleth->count++)] = sum;
        pleth->group_sum = taken == wanted ? 0 : sum;
        pleth->grouped = taken == wanted ? 0 : pleth->grouped + (int)taken;
    }
}

/* In samples, each of which stands at the middle of its group. */
static double position_of(const struct pleth *pleth, double stream_s)
{
    return (stream_s * pleth->rate_hz - (pleth->group - 1) / 2.0) / pleth->group;
}

/* A straight copy of the samples around one pulse. */
struct excerpt {
    double start;
    float x[PLETH_PULSE_SAMPLES + SIMD_WIDTH];
};

/* From `from` to the sample after `to`. False unless all are there. */
static bool cut(const struct pleth *pleth, double from, double to, struct excerpt *excerpt)
{
    double newest = position_of(pleth, pleth->analysed_s + AHEAD_S);
    if (!(from >= 0 && from >= newest - PLETH_SAMPLES && from >= (double)(pleth->count - PLETH_SAMPLES) && from < to &&
          to + 1 < (double)pleth->count))
        return false;
    int64_t first = (int64_t)from;
    size_t count = (size_t)((int64_t)to - first) + 2;
    if (count > COUNT_OF(excerpt->x))
        return false;
    size_t early = before_wrap(first, count);
    memcpy(excerpt->x, pleth->samples + slot_of(first), early * sizeof(float));
    if (early < count)
        memcpy(excerpt->x + early, pleth->samples, (count - early) * sizeof(float));
    excerpt->start = (double)first;
    return true;
}

static float between(const float *x, double position)
{
    int before = (int)position;
    return x[before] + (float)(position - before) * (x[before + 1] - x[before]);
}

static float smoothed(const float *x, double position)
{
    int i = (int)position;
    float share = (float)(position - i);
    return ((1 - share) * (x[i - 1] + 2 * x[i] + x[i + 1]) + share * (x[i] + 2 * x[i + 1] + x[i + 2])) / 4;
}

static float slope_at(const float *x, int i)
{
    return x[i + 2] + x[i + 1] - x[i - 1] - x[i - 2];
}

/* Kept samples to a step of TTW's grid. */
static double grid_step(const struct pleth *pleth)
{
    return pleth->rate_hz / pleth->group / PULSE_SHAPE_RATE_HZ;
}

/* Dividing by the pulse's own rise undoes both the polarity and an oximeter's changing gain. */
bool pleth_add_pulse(const struct pleth *pleth, const struct beat *pulse, double until_s,
                     float sum[PLETH_PULSE_SAMPLES])
{
    double length = PULSE_SHAPE_SAMPLES * grid_step(pleth);
    double first = position_of(pleth, pulse->t_s) - PULSE_SHAPE_LEAD * grid_step(pleth);
    double last = fmin(position_of(pleth, until_s), first + length);
    double onset = fmax(position_of(pleth, pulse->onset_s), first);
    double apex = position_of(pleth, pulse->apex_s);
    struct excerpt excerpt;
    if (!(onset < apex && apex < last) || !cut(pleth, first, last, &excerpt))
        return false;
    float *x = excerpt.x;
    int end = ((int)length + 1 + SIMD_WIDTH) / SIMD_WIDTH * SIMD_WIDTH;
    int held = (int)(last - excerpt.start) + 1;
    float4 level = float4_all(x[held]);
    for (int i = held; i <= end; i += SIMD_WIDTH)
        float4_store(x + i, level);

    float base = between(x, onset - excerpt.start);
    float scale = 1 / (between(x, apex - excerpt.start) - base);
    if (!isfinite(scale + floats_mean(x, (held + SIMD_WIDTH) / SIMD_WIDTH * SIMD_WIDTH)))
        return false;
    float later = (float)(first - excerpt.start) * scale;
    float earlier = scale - later;
#pragma GCC unroll 4
    for (int i = 0; i < end; i += SIMD_WIDTH)
        float4_store(sum + i, float4_load(sum + i) + earlier * float4_load(x + i) + later * float4_load(x + i + 1) -
                                  base * scale);
    return true;
}

void pleth_shape(const struct pleth *pleth, const float sum[PLETH_PULSE_SAMPLES], float shape[PULSE_SHAPE_SAMPLES])
{
    for (int i = 0; i < PULSE_SHAPE_SAMPLES; i++)
        shape[i] = between(sum, i * grid_step(pleth));
}

struct upstroke_marks pleth_upstroke(const struct pleth *pleth, const struct beat *pulse)
{
    double onset = position_of(pleth, pulse->onset_s);
    double apex = position_of(pleth, pulse->apex_s);
    struct excerpt excerpt;
    if (!(onset < apex) || !cut(pleth, onset - MARGIN, apex + MARGIN, &excerpt))
        return (struct upstroke_marks){.onset_level = NAN, .steepest_level = NAN};
    const float *x = excerpt.x;
    onset -= excerpt.start;
    int last = (int)(apex - excerpt.start);
    int best = (int)onset + 1;
    float sign = x[last] < x[best] ? -1 : 1;
    float steepest = sign * slope_at(x, best);
    for (int i = best + 1; i <= last; i++) {
        if (sign * slope_at(x, i) > steepest) {
            steepest = sign * slope_at(x, i);
            best = i;
        }
    }
    float before = sign * slope_at(x, best - 1);
    float after = sign * slope_at(x, best + 1);
    double position = best;
    if (before < steepest && after <= steepest)
        position += (before - after) / (2 * (before - 2 * steepest + after));
    double ms_per_sample = 1000 * pleth->group / pleth->rate_hz;
    return (struct upstroke_marks){
        .onset_ms = (pulse->onset_s - pulse->t_s) * 1000,
        .onset_level = sign * smoothed(x, onset),
        .steepest_ms = (excerpt.start + position - position_of(pleth, pulse->t_s)) * ms_per_sample,
        .steepest_level = sign * smoothed(x, position),
    };
}
