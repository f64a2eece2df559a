#include "ppg/quality.h"

#include <stdlib.h>

#include "dsp/simd.h"

/* The shape runs from 0.2 s before the steepest point to 0.4 s after it. */
enum { SHAPE_STEP = 2, SHAPE_BEFORE = 5 };
/* The decay is sampled every 60 ms. */
enum { DECAY_STEP = 3 };
/* The preceding wave runs from the last pulse's top to this one's. Of a long pause only the end is read. */
static const int TOP_POINTS = WAVE_SPAN(0.2);
static const int MAX_PRECEDING_POINTS = WAVE_SPAN(4);
static const int FIRST_PRECEDING_POINTS = WAVE_SPAN(0.4);
/* The dicrotic wave is over by then, and the next upstroke has not begun. */
static const int DICROTIC_POINTS = WAVE_SPAN(0.4);
static const int FOOT_POINTS = WAVE_SPAN(0.16);
/* A beat too weak to lift the wave still bends it within this time. */
static const int BEND_POINTS = WAVE_SPAN(0.1);
/* A pulse cannot be timed if samples are lost this near to its steepest point. */
static const int TIMING_POINTS = WAVE_SPAN(0.06);
/* A wave this much slower than the upstroke is pinned, as by a converter whose range we were not told. */
static const float FLAT_SHARE = 0.002f;
/* The run of likeness before a pulse is taken over this many. */
enum { HISTORY_PULSES = 8 };

/* Where the slope peaks, between points. */
static double steepest_point(const struct upstroke *up, const struct wave *wave)
{
    float before = up->slope - wave_slope(wave, up->steepest - 1),
          after = up->slope - wave_slope(wave, up->steepest + 1);
    return (double)up->steepest + contrast(before, after) / 2;
}

/* Writes `count` slopes, `step` points apart from point `from` on, as shares of `unit`. */
static void sample_slopes(const struct wave *wave, double from, int step, float unit, float *slopes, int count)
{
    int64_t n = (int64_t)floor(from);
    float later = (from - (double)n) / unit, earlier = 1 / unit - later;
    for (int i = 0; i < count; i++, n += step)
        slopes[i] = earlier * wave_slope(wave, n) + later * wave_slope(wave, n + 1);
}

static void measure_decay(struct pulse *pulse, const struct pulse *before, const struct wave *wave)
{
    struct preceding_wave *preceding = &pulse->preceding;
    int64_t room = pulse->up.steepest - before->up.steepest - TOP_POINTS - FOOT_POINTS / 2;
    int points = room < 0 ? 0 : (int)(room / DECAY_STEP) + 1;
    preceding->decay_points = points < DECAY_POINTS ? points : DECAY_POINTS;
    sample_slopes(wave, steepest_point(&before->up, wave) + TOP_POINTS, DECAY_STEP,
                  larger(before->up.slope, pulse->up.slope / 2), preceding->decay, preceding->decay_points);
}

static void measure_shape(struct pulse *pulse, const struct wave *wave)
{
    sample_slopes(wave, steepest_point(&pulse->up, wave) - SHAPE_STEP * SHAPE_BEFORE, SHAPE_STEP, pulse->up.slope,
                  pulse->shape, SHAPE_POINTS);
    float squares = floats_dot(pulse->shape, pulse->shape, SHAPE_POINTS);
    for (int i = 0; i < SHAPE_POINTS; i++)
        pulse->shape[i] /= sqrtf(squares);
}

static void measure_bend(struct preceding_wave *preceding, const struct wave *wave, int64_t last_steepest, int64_t to)
{
    for (int64_t n = last_steepest + DICROTIC_POINTS; n < to; n++) {
        float bend = wave_slope(wave, n) - wave_slope(wave, n - BEND_POINTS);
        if (bend > preceding->bend) {
            preceding->bend = bend;
            preceding->bend_s = (float)(n - last_steepest) / WAVE_HZ;
        }
    }
}

void quality_measure(struct pulse *pulse, const struct pulse *before, const struct wave *wave)
{
    measure_shape(pulse, wave);
    if (before && before->up.steepest < wave->first)
        before = NULL;
    int64_t at = pulse->up.steepest, to = at + TOP_POINTS < wave->end ? at + TOP_POINTS : wave->end;
    int64_t from = before ? before->up.steepest + TOP_POINTS : at - FIRST_PRECEDING_POINTS;
    from = from > at - FOOT_POINTS ? at - FOOT_POINTS : from;
    pulse->after_gap = !before || at - from > MAX_PRECEDING_POINTS * 2;
    from = from < at - MAX_PRECEDING_POINTS ? at - MAX_PRECEDING_POINTS : from;
    from = from < wave->first ? wave->first : from;

    struct preceding_wave *preceding = &pulse->preceding;
    int clipped = 0, flat = 0;
    for (int64_t n = from; n < to; n++) {
        size_t slot = (size_t)n % WAVE_POINTS;
        float speed = fabsf(wave->slope[slot]);
        preceding->roughness += wave->roughness[slot];
        preceding->jump = larger(preceding->jump, wave->roughness[slot]);
        preceding->travel += speed;
        flat += speed < FLAT_SHARE * pulse->up.slope;
        clipped += wave->flags[slot] & WAVE_CLIPPED;
        pulse->after_gap |= (wave->flags[slot] & WAVE_LONG_LOSS) != 0;
        pulse->distorted |= (wave->flags[slot] & WAVE_LONG_LOSS) && llabs(n - at) <= TIMING_POINTS;
        pulse->interpolated |= (wave->flags[slot] & WAVE_SHORT_LOSS) != 0;
    }
    preceding->roughness /= (float)(to - from);
    preceding->clipped_share = (float)clipped / (float)(to - from);
    preceding->flat_share = (float)flat / (float)(to - from);
    preceding->foot_slope = smaller(wave_slope(wave, at - FOOT_POINTS), 0);
    preceding->skew = wave_skew(wave, from, to);
    preceding->late_slope = wave_steepest(wave, from - TOP_POINTS + DICROTIC_POINTS, at - FOOT_POINTS);
    measure_bend(preceding, wave, from - TOP_POINTS, at - FOOT_POINTS);
    if (before && at - before->up.steepest < MAX_PRECEDING_POINTS)
        measure_decay(pulse, before, wave);
}

static float likeness(const struct pulse *a, const struct pulse *b)
{
    return floats_dot(a->shape, b->shape, SHAPE_POINTS);
}

/* Compares a pulse with those just before it, or at the start of a segment with those after. Returns their height. */
static float describe_among_neighbours(struct pulse_buffer *buffer, int64_t i, struct features *features)
{
    struct pulse *pulse = pulse_to_edit(buffer, i);
    float alike[QUALITY_NEIGHBOURS], rises[QUALITY_NEIGHBOURS], widths[QUALITY_NEIGHBOURS], feet[QUALITY_NEIGHBOURS];
    float nearest_rise = 1, mutual = 0;
    int count = 0;
    const struct pulse *last = NULL;
    for (int64_t j = i > QUALITY_NEIGHBOURS ? i - QUALITY_NEIGHBOURS : 0;
         j < buffer->count && count < QUALITY_NEIGHBOURS; j++) {
        const struct pulse *neighbour = pulse_at(buffer, j);
        if (j == i)
            continue;
        nearest_rise = smaller(nearest_rise, fabsf(contrast(pulse->up.rise, neighbour->up.rise)));
        mutual += last ? unlikeness(likeness(neighbour, last)) : 0;
        alike[count] = likeness(pulse, neighbour);
        rises[count] = neighbour->up.rise;
        widths[count] = pulse_width_s(neighbour);
        feet[count++] = neighbour->up.onset_level - pulse->up.onset_level;
        last = neighbour;
    }
    float rise = count ? quantile(rises, count, 0.5f) : pulse->up.rise, scale = larger(rise, pulse->up.rise);
    pulse->likeness = quantile(alike, count, 0.5f);
    features_add(features, count);
    features_add(features, unlikeness(pulse->likeness));
    features_add(features, unlikeness(quantile(alike, count, 0)));
    features_add(features, unlikeness(quantile(alike, count, 1)));
    features_add(features, count > 1 ? mutual / (count - 1) : 1);
    features_add(features, contrast(pulse->up.rise, rise));
    features_add(features, nearest_rise);
    features_add(features, contrast(quantile(rises, count, 1), quantile(rises, count, 0)));
    features_add(features, contrast(pulse_width_s(pulse), quantile(widths, count, 0.5f)));
    features_add(features, contrast(quantile(widths, count, 1), quantile(widths, count, 0)));
    features_add(features, bounded(quantile(feet, count, 0.5f) / scale, -2, 2));
    features_add(features, smaller((quantile(feet, count, 1) - quantile(feet, count, 0)) / scale, 3));
    return scale;
}

static void describe_preceding_wave(const struct pulse *pulse, float scale, struct features *features)
{
    const struct preceding_wave *preceding = &pulse->preceding;
    features_add(features, sqrtf(smaller(preceding->roughness / scale, 0.25f)));
    features_add(features, sqrtf(smaller(preceding->jump / scale, 1)));
    features_add(features, preceding->flat_share);
    features_add(features, contrast(preceding->travel, 2 * scale));
    features_add(features, bounded(preceding->skew, -2, 3));
    features_add(features, contrast(preceding->rejected_slope, pulse->up.slope));
    features_add(features, preceding->rejected_certainty);
    features_add(features, pulse->certainty);
    features_add(features, pulse_width_s(pulse));
}

static void describe_history(const struct pulse_buffer *buffer, int64_t i, struct features *features)
{
    float alike[HISTORY_PULSES] = {0}, intervals[3] = {0}, change = 0, skew = 0, doubt = 0;
    int count = 0;
    for (int64_t j = i; j >= 0 && count < HISTORY_PULSES; j--) {
        const struct pulse *pulse = pulse_at(buffer, j);
        if (j > 0 && count < 3)
            intervals[count] = smaller(pulse->up.half_s - pulse_at(buffer, j - 1)->up.half_s, 3);
        skew += bounded(pulse->preceding.skew, -2, 2);
        doubt += 1 - pulse->certainty + pulse->preceding.rejected_certainty;
        alike[count++] = pulse->likeness;
    }
    features_add(features, unlikeness(alike[count > 1]));
    features_add(features, unlikeness(quantile(alike, count, 0.5f)));
    features_add(features, unlikeness(quantile(alike, count, 0.85f)));
    features_add(features, skew / count);
    features_add(features, doubt / count);
    features_add(features, intervals[0]);
    for (int k = 1; k < 3; k++) {
        change = intervals[k] > 0 ? contrast(intervals[k - 1], intervals[k]) : change;
        features_add(features, sqrtf(fabsf(change)));
    }
    features_add(features, count);
}

/* Held at an end of the converter's range for longer, a pulse has lost the top or foot that it is timed from. */
static const float MAX_CLIPPED_SHARE = 0.35f;
/* A step of this share of the pulse's height between two samples is the oximeter changing its gain or its baseline. */
static const float MAX_JUMP_SHARE = 0.25f;
static const float DISTORTED_QUALITY = 0.25f;

void quality_grade(struct pulse_buffer *buffer, int64_t i, const struct models *models)
{
    struct pulse *pulse = pulse_to_edit(buffer, i);
    struct features features;
    features.count = 0;
    float scale = describe_among_neighbours(buffer, i, &features);
    describe_preceding_wave(pulse, scale, &features);
    describe_preceding_wave(pulse_at(buffer, i > 0 ? i - 1 : buffer->count > 1), scale, &features);
    describe_history(buffer, i, &features);
    for (int k = 0; k < SHAPE_POINTS; k++)
        features_add(&features, pulse->shape[k]);
    float readable = models_probability(models, MODEL_QUALITY, pulse->up.half_s, &features);
    pulse->distorted |=
        pulse->preceding.clipped_share > MAX_CLIPPED_SHARE || pulse->preceding.jump > MAX_JUMP_SHARE * scale;
    pulse->quality = smaller(readable, pulse->distorted ? DISTORTED_QUALITY : 1);
}
