#include "ecg/resample.h"

#include "dsp/simd.h"

/* A Kaiser-windowed sinc that passes the QRS up to 28 Hz and is over 40 dB down from 49 Hz. */
static const double KERNEL_S = 0.125, CUTOFF_HZ = 38, KAISER_BETA = 3.8;
/* Across a longer hole the baseline may have moved, so the signal resumes from the held level. */
static const double BRIDGE_S = 0.06;
/* Without a calibration, the usual gain of Holter recorders sets the smallest QRS. */
static const float UNCALIBRATED_MV_PER_COUNT = 0.005F;
/* No recorder counts this far; squares of more could overflow. */
static const float MAX_MV = 1e6F;
/* Even at 125 Hz the samples around a real R peak move by more than this share of its height. */
static const float SPIKE_NEIGHBOUR_SHARE = 0.2F;
static const float MIN_SPIKE_MV = 0.1F;
/* A spike is compared with two samples on each side. */
enum { SPIKE_REACH = 2 };
/* Sharpness is measured across about 4 ms on each side, so that it means the same at any rate. */
static const double BEND_HZ = 250;
/* Taps come in groups of four vectors; a step's place among the samples is held in fixed point. */
enum { TAP_GROUP = 4 * SIMD_WIDTH, FRACTION_BITS = 20 };

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; k < 16; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

static double kernel_at(double t_s)
{
    double edge = 2 * t_s / KERNEL_S, angle = 2 * M_PI * CUTOFF_HZ * t_s;
    if (fabs(edge) >= 1)
        return 0;
    return (angle == 0 ? 1 : sin(angle) / angle) * bessel_i0(KAISER_BETA * sqrt(1 - edge * edge));
}

static void design_kernel(struct resampler *resampler, double rate_hz)
{
    int taps = resampler->taps, centre = taps / 2 - 1;
    for (int phase = 0; phase < resampler->phases; phase++) {
        float *row = resampler->kernel + phase * taps;
        for (int tap = 0; tap < taps; tap++)
            row[tap] = kernel_at((tap - centre - (double)phase / resampler->phases) / rate_hz);
        float gain = floats_mean(row, taps) * taps;
        for (int tap = 0; tap < taps; tap++)
            row[tap] /= gain;
    }
}

/* Where the kernel of the next block's first step starts among the samples, rounded to a phase. */
static int32_t place_of_block(const struct resampler *resampler)
{
    int centre = resampler->taps / 2 - 1;
    double sample = resampler->next_step * resampler->frames_per_step - resampler->first_frame - centre;
    return (int32_t)((sample + 0.5 / resampler->phases) * (1 << FRACTION_BITS));
}

static void plan_block(struct resampler *resampler)
{
    int end = ((place_of_block(resampler) + (BLOCK_STEPS - 1) * resampler->stride) >> FRACTION_BITS) + resampler->taps;
    resampler->needed = end + resampler->margin;
}

void resampler_init(struct resampler *resampler, const struct signal_format *format)
{
    memset(resampler, 0, sizeof *resampler);
    resampler->leads = format->channels;
    resampler->taps = TAP_GROUP * (int)ceil(KERNEL_S * format->rate_hz / TAP_GROUP);
    resampler->phases = KERNEL_FLOATS / resampler->taps;
    resampler->bend_reach = (int)fmax(1, round(format->rate_hz / BEND_HZ));
    resampler->bend_gain = format->rate_hz / BEND_HZ / resampler->bend_reach;
    resampler->margin = resampler->bend_reach > SPIKE_REACH ? resampler->bend_reach : SPIKE_REACH;
    resampler->mend_frames = (int)(ECG_MENDED_HOLE_S * format->rate_hz);
    resampler->bridge_frames = (int)(BRIDGE_S * format->rate_hz);
    resampler->frames_per_step = format->rate_hz / GRID_HZ;
    resampler->stride = (int32_t)(resampler->frames_per_step * (1 << FRACTION_BITS));
    resampler->filled = resampler->scaled = resampler->despiked = resampler->taps / 2;
    resampler->first_frame = -resampler->filled;
    for (int i = 0; i < resampler->leads; i++) {
        resampler->lead[i].mv_per_count =
            format->calibrated ? format->channel[i].unit_per_count : UNCALIBRATED_MV_PER_COUNT;
        resampler->lead[i].missing_run = resampler->bridge_frames + 1;
    }
    design_kernel(resampler, format->rate_hz);
    plan_block(resampler);
}

size_t resampler_take(struct resampler *resampler, const float *counts, size_t frames)
{
    size_t room = resampler->needed - resampler->filled, taken = frames < room ? frames : room;
    size_t leads = resampler->leads;
    for (size_t lead = 0; lead < leads; lead++) {
        float *to = resampler->lead[lead].samples + resampler->filled;
#pragma GCC unroll 4
        for (size_t i = 0; i < taken; i++)
            to[i] = counts[i * leads + lead];
    }
    resampler->filled += (int)taken;
    return taken;
}

/* The bits of the two steps around a sample. */
static uint32_t steps_at(const struct resampler *resampler, int sample)
{
    double step = (resampler->first_frame + sample) / resampler->frames_per_step - resampler->next_step;
    return 3U << (step > 0 ? (int)step : 0);
}

static void resume(const struct resampler *resampler, struct resampler_lead *lead, int at)
{
    float *samples = lead->samples, held = samples[at - 1];
    int run = lead->missing_run < at ? lead->missing_run : at - 1;
    if (lead->missing_run > resampler->bridge_frames) {
        lead->zero_count = samples[at] - held / lead->mv_per_count;
    } else {
        float rise = (samples[at] - lead->zero_count) * lead->mv_per_count - held;
        for (int i = 1; i <= run; i++)
            samples[at - run - 1 + i] = held + rise * i / (run + 1);
    }
    lead->missing_run = 0;
}

static void note_hole(const struct resampler *resampler, struct resampler_lead *lead, int at)
{
    lead->missing_run += lead->missing_run <= resampler->bridge_frames;
    if (lead->missing_run <= resampler->mend_frames) {
        lead->mended |= steps_at(resampler, at);
        return;
    }
    /* Only now is it known that the hole's first samples were missing too. */
    int first = lead->missing_run == resampler->mend_frames + 1 ? at - resampler->mend_frames : at;
    for (int sample = first; sample <= at; sample++)
        lead->missing |= steps_at(resampler, sample);
}

static void scale_with_holes(const struct resampler *resampler, struct resampler_lead *lead, int from)
{
    float *samples = lead->samples;
    for (int i = from; i < resampler->filled; i++) {
        if (fabsf(samples[i] * lead->mv_per_count) < MAX_MV) {
            if (lead->missing_run)
                resume(resampler, lead, i);
            samples[i] = (samples[i] - lead->zero_count) * lead->mv_per_count;
        } else {
            samples[i] = samples[i - 1];
            note_hole(resampler, lead, i);
        }
    }
}

static void scale(const struct resampler *resampler, struct resampler_lead *lead)
{
    float *samples = lead->samples, zero_count = lead->zero_count, mv_per_count = lead->mv_per_count;
    int from = resampler->scaled, end = resampler->filled;

    float4 size = {0};
    for (int i = from; i < end; i += SIMD_WIDTH)
        size += float4_abs(float4_load(samples + i));
    if (lead->missing_run || !(float4_sum(size) * fabsf(mv_per_count) < MAX_MV)) {
        scale_with_holes(resampler, lead, from);
        return;
    }
    for (int i = from; i < end; i += SIMD_WIDTH)
        float4_store(samples + i, (float4_load(samples + i) - zero_count) * mv_per_count);
}

static float4 bend_at(const float *at, int reach)
{
    return float4_abs(float4_load(at) - 0.5F * (float4_load(at - reach) + float4_load(at + reach)));
}

/* Positive where a sample is a spike. */
static float4 spike_excess(const float *at, float4 bend)
{
    float4 before = float4_load(at - 1), after = float4_load(at + 1);
    float4 around = float4_max(float4_abs(before - float4_load(at - 2)), float4_abs(after - float4_load(at + 2)));
    around = float4_max(around, 0.5F * float4_abs(after - before));
    return bend - float4_max(around / SPIKE_NEIGHBOUR_SHARE, float4_all(MIN_SPIKE_MV));
}

/* Returns the largest bend. */
static float despike(const struct resampler *resampler, struct resampler_lead *lead)
{
    float *samples = lead->samples;
    int from = resampler->despiked, end = resampler->filled - resampler->margin, reach = resampler->bend_reach;
    float4 bends = bend_at(samples + end - SIMD_WIDTH, reach);
    for (int i = from; i < end - SIMD_WIDTH; i += SIMD_WIDTH)
        bends = float4_max(bends, bend_at(samples + i, reach));
    float sharpness = float4_largest(bends);
    for (int i = from; i < end && sharpness > MIN_SPIKE_MV; i += SIMD_WIDTH) {
        float4 excess = spike_excess(samples + i, bend_at(samples + i, 1));
        if (float4_largest(excess) <= 0)
            continue;
        for (int at = i; at < i + SIMD_WIDTH && at < end; at++) {
            if (excess[at - i] > 0) {
                samples[at] = 0.5F * (samples[at - 1] + samples[at + 1]);
                lead->mended |= steps_at(resampler, at);
            }
        }
    }
    return sharpness * resampler->bend_gain;
}

static void filter(const struct resampler *resampler, const float *samples, float *mv)
{
    ptrdiff_t taps = resampler->taps;
    int32_t place = place_of_block(resampler);
    for (int step = 0; step < BLOCK_STEPS; step++, place += resampler->stride) {
        ptrdiff_t phase = (place & ((1 << FRACTION_BITS) - 1)) * resampler->phases >> FRACTION_BITS;
        const float *row = resampler->kernel + phase * taps, *window = samples + (place >> FRACTION_BITS);
        float sum[2 * SIMD_WIDTH] = {0};
        for (ptrdiff_t group = 0; group < taps; group += TAP_GROUP) {
#pragma GCC unroll 2
            for (int i = 0; i < 2 * SIMD_WIDTH; i++)
                sum[i] += row[group + i] * window[group + i] +
                          row[group + 2 * SIMD_WIDTH + i] * window[group + 2 * SIMD_WIDTH + i];
        }
        mv[step] = float4_sum(float4_load(sum) + float4_load(sum + SIMD_WIDTH));
    }
}

WIDEST_VECTORS void resampler_emit(struct resampler *resampler, struct lead_block *blocks)
{
    for (int i = 0; i < resampler->leads; i++) {
        struct resampler_lead *lead = &resampler->lead[i];
        float4_store(lead->samples + resampler->filled, float4_all(0));
        scale(resampler, lead);
        blocks[i].sharpness = despike(resampler, lead);
        filter(resampler, lead->samples, blocks[i].mv);
        blocks[i].missing = (uint8_t)lead->missing;
        blocks[i].mended = (uint8_t)lead->mended;
        lead->missing >>= BLOCK_STEPS;
        lead->mended >>= BLOCK_STEPS;
    }

    resampler->next_step += BLOCK_STEPS;
    int spent = (place_of_block(resampler) >> FRACTION_BITS) - 1;
    resampler->first_frame += spent;
    resampler->scaled = resampler->filled -= spent;
    resampler->despiked = resampler->filled - resampler->margin;
    for (int i = 0; i < resampler->leads; i++)
        memmove(resampler->lead[i].samples, resampler->lead[i].samples + spent, resampler->filled * sizeof(float));
    plan_block(resampler);
}

void resampler_break(struct resampler *resampler)
{
    for (int i = 0; i < resampler->leads; i++) {
        scale_with_holes(resampler, &resampler->lead[i], resampler->scaled);
        resampler->lead[i].missing_run = resampler->bridge_frames + 1;
    }
    resampler->scaled = resampler->filled;
}
