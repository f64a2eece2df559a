#include "ppg/wave.h"

#include <math.h>

#include "ppg/numbers.h"

/* A Gaussian cannot ring, so it makes no false wavelets. This one is 3 dB down at 7 Hz, above the pulse's content. */
static const double SMOOTHING_S = 0.018;
/* Slow inputs need a wider one, or their own steps would show. */
static const double MIN_SIGMA_INPUTS = 0.75;
static const double REACH_SIGMAS = 3.75;
/* Faster inputs are averaged down first, so that the cost hardly grows with the rate. */
static const double MAX_INPUT_HZ = 130;
/* A straight line across this little neither hides a pulse nor moves one. */
static const double HARMLESS_LOSS_S = 0.035;
/* Up to here the analysis carries on, though no interval spans the loss. Beyond it the stretch ends. */
static const double PATCHED_LOSS_S = 0.3;
/* A flipped bit stands out from both its neighbours by much more than they move themselves. */
static const float SPIKE_STEPS = 1.5f;
static const float SPIKE_QUANTA = 2;

void wave_init(struct wave *wave, const struct signal_format *format, const struct wave_sink *sink)
{
    const struct signal_channel *channel = &format->channel[0];
    bool ranged = channel->max_count > channel->min_count;
    int group = (int)ceil(format->rate_hz / MAX_INPUT_HZ);
    double sigma = fmax(SMOOTHING_S * format->rate_hz / group, MIN_SIGMA_INPUTS);
    *wave = (struct wave){
        .sign = channel->unit_per_count < 0 ? -1 : 1,
        .quantum = INFINITY,
        .sink = *sink,
        .rate_hz = format->rate_hz,
        .min_count = ranged ? channel->min_count : -INFINITY,
        .max_count = ranged ? channel->max_count : INFINITY,
        .group = group,
        .sigma = sigma,
        .reach = REACH_SIGMAS * sigma,
        .decay = exp(-1 / (sigma * sigma)),
    };
}

static size_t input_slot(int64_t index)
{
    return (uint64_t)index % WAVE_INPUTS;
}

/* How far the two inputs from `index` on stray from the line through their neighbours, beyond an even bend. */
static float roughness_at(const struct wave *wave, int64_t index)
{
    const float *x = wave->input;
    float outer = x[input_slot(index + 2)] - x[input_slot(index - 1)];
    float inner = x[input_slot(index + 1)] - x[input_slot(index)];
    return fabsf(inner - outer / 3);
}

static void add_point(struct wave *wave)
{
    double centre = wave->next_centre;
    int64_t nearest = (int64_t)(centre + WAVE_INPUTS) - WAVE_INPUTS;
    int64_t from = (int64_t)(centre - wave->reach + WAVE_INPUTS) - WAVE_INPUTS + 1;
    float base = wave->input[input_slot(nearest)];
    float offset = from - centre, variance = wave->sigma * wave->sigma;
    float weight = 1, ratio = expf(-(offset + 0.5f) / variance);
    float weights = 0, sum = 0, offsets = 0, moment = 0;
    for (int64_t i = from; i < wave->inputs; i++) {
        float part = weight * (wave->input[input_slot(i)] - base);
        weights += weight;
        sum += part;
        offsets += weight * offset;
        moment += part * offset;
        offset += 1;
        weight *= ratio;
        ratio *= wave->decay;
    }
    float inputs_per_point = wave->rate_hz / wave->group / WAVE_HZ;
    size_t slot = (size_t)wave->next_point % WAVE_POINTS;
    wave->level[slot] = wave->sign * (base + sum / weights);
    wave->slope[slot] = wave->sign * (moment - offsets * sum / weights) / (weights * variance) * inputs_per_point;
    wave->roughness[slot] = larger(roughness_at(wave, nearest), roughness_at(wave, nearest - 1));
    wave->flags[slot] = wave->input_flags[input_slot(nearest)] | wave->input_flags[input_slot(nearest + 1)];
    wave->end = ++wave->next_point;
    wave->next_centre = ((double)wave->next_point / WAVE_HZ - wave->first_input_s) * wave->rate_hz / wave->group;
    wave->sink.point(wave->sink.context);
}

/* Not inlined, so that the samples between inputs do not pay for its registers. */
__attribute__((noinline)) static void add_input(struct wave *wave, float value, uint8_t flags)
{
    if (wave->inputs == 0) { /* The stretch starts level, not from the last one's end. */
        for (int i = 0; i < WAVE_INPUTS; i++) {
            wave->input[i] = value;
            wave->input_flags[i] = 0;
        }
    }
    wave->input[input_slot(wave->inputs)] = value;
    wave->input_flags[input_slot(wave->inputs)] = flags;
    wave->inputs++;
    while (wave->next_centre + wave->reach < (double)wave->inputs)
        add_point(wave);
}

static void add_to_group(struct wave *wave, float count)
{
    if (count <= wave->min_count || count >= wave->max_count)
        wave->pending_flags |= WAVE_CLIPPED;
    wave->group_sum += count;
    if (++wave->grouped < wave->group)
        return;
    add_input(wave, wave->group_sum / wave->group, wave->pending_flags);
    wave->group_sum = 0;
    wave->grouped = 0;
    wave->pending_flags = 0;
}

/* Passes on the sample of two calls ago, mended if it is a lone spike. */
static inline void add_sample(struct wave *wave, float count)
{
    float *x = wave->recent;
    if ((x[2] > x[1]) == (x[2] > x[3]) &&
        smaller(fabsf(x[2] - x[1]), fabsf(x[2] - x[3])) >
            SPIKE_STEPS * larger(fabsf(x[1] - x[0]), fabsf(count - x[3])) + SPIKE_QUANTA * wave->quantum)
        x[2] = (x[1] + x[3]) / 2;
    x[0] = x[1];
    x[1] = x[2];
    x[2] = x[3];
    x[3] = count;
    if (wave->held < 2)
        wave->held++;
    else
        add_to_group(wave, x[1]);
}

static void open_stretch(struct wave *wave, float count)
{
    wave->open = true;
    wave->held = wave->grouped = 0;
    wave->group_sum = 0;
    wave->pending_flags = 0;
    wave->inputs = 0;
    for (int i = 0; i < 4; i++)
        wave->recent[i] = count;
    wave->first_input_s = ((double)wave->frames + (wave->group - 1) / 2.0) / wave->rate_hz;
    wave->next_point = (int64_t)fmax(ceil(wave->first_input_s * WAVE_HZ), (double)wave->next_point);
    wave->first = wave->end = wave->next_point;
    wave->next_centre = ((double)wave->next_point / WAVE_HZ - wave->first_input_s) * wave->rate_hz / wave->group;
}

void wave_close(struct wave *wave)
{
    if (!wave->open)
        return;
    /* Hold the last sample until the smoother has given up the points that it still owes. */
    double last_s = (double)(wave->frames - wave->lost - 1) / wave->rate_hz;
    while ((double)(wave->next_point + 1) / WAVE_HZ <= last_s)
        add_sample(wave, wave->recent[3]);
    wave->open = false;
    wave->sink.end(wave->sink.context);
}

static void patch_loss(struct wave *wave, float count)
{
    float from = wave->recent[3];
    bool harmless = wave->lost == 1 || (double)wave->lost <= HARMLESS_LOSS_S * wave->rate_hz;
    for (int64_t i = 1; i <= wave->lost; i++) {
        wave->pending_flags |= harmless ? WAVE_MENDED : WAVE_PATCHED;
        add_sample(wave, from + (count - from) * (float)i / (float)(wave->lost + 1));
    }
}

void wave_feed(struct wave *wave, const float *counts, size_t frames)
{
    for (size_t i = 0; i < frames; i++) {
        float count = counts[i];
        if (!isfinite(count)) {
            wave->frames++;
            if ((double)++wave->lost > PATCHED_LOSS_S * wave->rate_hz)
                wave_close(wave);
            continue;
        }
        if (!wave->open)
            open_stretch(wave, count);
        float step = fabsf(count - wave->recent[3]);
        if (step < wave->quantum && step > 0)
            wave->quantum = step;
        if (wave->lost && wave->held)
            patch_loss(wave, count);
        wave->lost = 0;
        wave->frames++;
        add_sample(wave, count);
    }
}

void wave_turn_over(struct wave *wave)
{
    wave->sign = -wave->sign;
    for (int i = 0; i < WAVE_POINTS; i++) {
        wave->level[i] = -wave->level[i];
        wave->slope[i] = -wave->slope[i];
    }
}

float wave_level_between(const struct wave *wave, double n)
{
    int64_t whole = (int64_t)floor(n);
    float u = n - (double)whole, base = wave_level(wave, whole);
    float a = wave_level(wave, whole - 1) - base, c = wave_level(wave, whole + 1) - base;
    float d = wave_level(wave, whole + 2) - base;
    return base + u * (c - a / 3 - d / 6 + u * ((a + c) / 2 + u * ((d - a) / 6 - c / 2)));
}

float wave_steepest(const struct wave *wave, int64_t from, int64_t to)
{
    from = from > wave->first ? from : wave->first;
    to = to < wave->end ? to : wave->end;
    float steepest = from < to ? -INFINITY : 0;
    for (int64_t n = from; n < to; n++)
        steepest = larger(steepest, wave->slope[(size_t)n % WAVE_POINTS]);
    return steepest;
}

float wave_skew(const struct wave *wave, int64_t from, int64_t to)
{
    double count = (double)(to - from), sum = 0, squares = 0, cubes = 0;
    for (int64_t n = from; n < to; n++) {
        double slope = wave->slope[(size_t)n % WAVE_POINTS];
        sum += slope;
        squares += slope * slope;
        cubes += slope * slope * slope;
    }
    double mean = sum / count, variance = squares / count - mean * mean;
    return variance > 1e-12 ? (cubes / count - 3 * mean * variance - mean * mean * mean) / (variance * sqrt(variance))
                            : 0;
}
