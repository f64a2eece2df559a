#include "ppg/wave.h"

#include <math.h>

#include "dsp/simd.h"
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
/* The analysis carries on across a loss of up to this, but no interval spans it. A longer one ends the segment. */
static const double LONGEST_LOSS_S = 0.3;
/* A flipped bit stands out from both its neighbours by much more than they move themselves. */
static const float SPIKE_STEPS = 1.5f;
static const float SPIKE_QUANTA = 2;
enum { SPIKE_DELAY = 2 };
/* A variance below this share of the mean square is only rounding. */
static const float LEAST_VARIANCE_SHARE = 1e-3f;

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
        .input_hz = format->rate_hz / group,
        .group = group,
        .sigma = sigma,
        .reach = REACH_SIGMAS * sigma,
        .taps = SIMD_WIDTH * (int)ceil(2 * REACH_SIGMAS * sigma / SIMD_WIDTH),
    };
    for (int tap = 0; tap < wave->taps; tap++) {
        double offset = tap - (wave->taps - 1) + wave->reach;
        wave->gaussian[tap] = exp(-offset * offset / (2 * sigma * sigma));
    }
}

static size_t input_slot(int64_t index)
{
    return (uint64_t)index % WAVE_INPUTS;
}

/* How far the middle two of four inputs stray from the line through the outer two, beyond an even bend. */
static float roughness_of(const float *x)
{
    return fabsf(x[2] - x[1] - (x[3] - x[0]) / 3);
}

/* The Gaussian is centred `shift` inputs later than its table. That multiplies each weight by a constant ratio more
 * than the one before, so one exponential serves them all. */
static void add_point(struct wave *wave)
{
    double centre = wave->next_centre;
    int64_t nearest = (int64_t)(centre + WAVE_INPUTS) - WAVE_INPUTS, from = wave->inputs - wave->taps;
    const float *inputs = wave->input + input_slot(from), *around = wave->input + input_slot(nearest - 2);
    float base = around[2], variance = wave->sigma * wave->sigma;
    float shift = centre + wave->reach - (double)(wave->inputs - 1), ratio = expf(shift / variance);
    float4 factor = {1, ratio, ratio * ratio, ratio * ratio * ratio};
    float4 offset = (float4){0, 1, 2, 3} + (float)((double)from - centre);
    float4 weights = {0}, sum = {0}, offsets = {0}, moment = {0};
    float step = factor[2] * factor[2];
    for (int tap = 0; tap < wave->taps; tap += SIMD_WIDTH) {
        float4 weight = factor * float4_load(wave->gaussian + tap), part = weight * (float4_load(inputs + tap) - base);
        weights += weight;
        sum += part;
        offsets += weight * offset;
        moment += part * offset;
        offset += SIMD_WIDTH;
        factor *= step;
    }
    float weight = float4_sum(weights), mean = float4_sum(sum) / weight;
    float inputs_per_point = wave->input_hz / WAVE_HZ;
    size_t slot = (size_t)wave->next_point % WAVE_POINTS;
    wave->level[slot] = wave->sign * (base + mean);
    wave->slope[slot] = wave->slope[slot + WAVE_POINTS] =
        wave->sign * (float4_sum(moment) - float4_sum(offsets) * mean) / (weight * variance) * inputs_per_point;
    wave->roughness[slot] = larger(roughness_of(around), roughness_of(around + 1));
    wave->flags[slot] = wave->input_flags[input_slot(nearest)] | wave->input_flags[input_slot(nearest + 1)];
    wave->end = ++wave->next_point;
    wave->next_centre = ((double)wave->next_point / WAVE_HZ - wave->first_input_s) * wave->input_hz;
    wave->sink.point(wave->sink.context);
}

/* Not inlined, so that the samples between inputs do not pay for its registers. */
__attribute__((noinline)) static void add_input(struct wave *wave, float value)
{
    if (wave->inputs == 0) { /* The segment starts level, not from the last one's end. */
        for (int i = 0; i < 2 * WAVE_INPUTS; i++)
            wave->input[i] = value;
        memset(wave->input_flags, 0, sizeof wave->input_flags);
    }
    size_t slot = input_slot(wave->inputs++);
    wave->input[slot] = wave->input[slot + WAVE_INPUTS] = value;
    wave->input_flags[slot] = wave->pending_flags;
    wave->pending_flags = 0;
    while (wave->next_centre + wave->reach < (double)wave->inputs)
        add_point(wave);
}

/* The middle one of five samples, or the mean of its neighbours if it is a lone spike. */
static inline float without_spike(float a, float b, float middle, float d, float e, float quantum)
{
    float up = middle - b, down = middle - d;
    bool spike = up * down > 0 && smaller(fabsf(up), fabsf(down)) >
                                      SPIKE_STEPS * larger(fabsf(b - a), fabsf(e - d)) + SPIKE_QUANTA * quantum;
    return spike ? (b + d) / 2 : middle;
}

/* Takes samples until one is missing, and returns how many. Each is passed on two samples later, once it is known
 * whether it was a spike. Only `measured` samples can show the converter's step.
 * This loop is most of the cost at high rates, so it keeps its state in local variables. */
static size_t add_samples(struct wave *wave, const float *counts, size_t frames, bool measured)
{
    float a = wave->recent[0], b = wave->recent[1], c = wave->recent[2], d = wave->recent[3], sum = wave->group_sum;
    int grouped = wave->grouped;
    size_t taken = 0;
    for (; taken < frames && isfinite(counts[taken]); taken++) {
        float e = counts[taken], step = fabsf(e - d);
        if (step < wave->quantum && step > 0 && measured)
            wave->quantum = step;
        float passed = without_spike(a, b, c, d, e, wave->quantum);
        a = b;
        b = passed;
        c = d;
        d = e;
        if (grouped++ < 0)
            continue;
        if (passed <= wave->min_count || passed >= wave->max_count)
            wave->pending_flags |= WAVE_CLIPPED;
        sum += passed;
        if (grouped == wave->group) {
            add_input(wave, sum / grouped);
            sum = grouped = 0;
        }
    }
    memcpy(wave->recent, (float[]){a, b, c, d}, sizeof wave->recent);
    wave->group_sum = sum;
    wave->grouped = grouped;
    return taken;
}

static void open_segment(struct wave *wave, float count)
{
    wave->open = true;
    wave->grouped = -SPIKE_DELAY;
    wave->group_sum = 0;
    wave->pending_flags = 0;
    wave->inputs = 0;
    for (int i = 0; i < 4; i++)
        wave->recent[i] = count;
    wave->first_input_s = ((double)wave->frames + (wave->group - 1) / 2.0) / wave->rate_hz;
    wave->next_point = (int64_t)fmax(ceil(wave->first_input_s * WAVE_HZ), (double)wave->next_point);
    wave->first = wave->end = wave->next_point;
    wave->next_centre = ((double)wave->next_point / WAVE_HZ - wave->first_input_s) * wave->input_hz;
}

void wave_close(struct wave *wave)
{
    if (!wave->open)
        return;
    /* The smoother lags, so the last sample is repeated until every point up to it has come out. */
    double last_s = (double)(wave->frames - wave->lost - 1) / wave->rate_hz;
    while ((double)(wave->next_point + 1) / WAVE_HZ <= last_s)
        add_samples(wave, (float[]){wave->recent[3]}, 1, false);
    wave->open = false;
    wave->sink.end(wave->sink.context);
}

static void interpolate_loss(struct wave *wave, float count)
{
    float from = wave->recent[3];
    bool harmless = wave->lost == 1 || (double)wave->lost <= HARMLESS_LOSS_S * wave->rate_hz;
    for (int64_t i = 1; i <= wave->lost; i++) {
        wave->pending_flags |= harmless ? WAVE_SHORT_LOSS : WAVE_LONG_LOSS;
        add_samples(wave, (float[]){from + (count - from) * (float)i / (float)(wave->lost + 1)}, 1, false);
    }
}

void wave_feed(struct wave *wave, const float *counts, size_t frames)
{
    for (size_t i = 0; i < frames;) {
        if (!isfinite(counts[i])) {
            i++;
            wave->frames++;
            if ((double)++wave->lost > LONGEST_LOSS_S * wave->rate_hz)
                wave_close(wave);
            continue;
        }
        bool after_loss = wave->open && wave->lost;
        if (!wave->open)
            open_segment(wave, counts[i]);
        else if (after_loss)
            interpolate_loss(wave, counts[i]);
        wave->lost = 0;
        size_t taken = add_samples(wave, counts + i, after_loss ? 1 : frames - i, !after_loss);
        wave->frames += (int64_t)taken;
        i += taken;
    }
}

void wave_turn_over(struct wave *wave)
{
    wave->sign = -wave->sign;
    for (int i = 0; i < WAVE_POINTS; i++) {
        wave->level[i] = -wave->level[i];
        wave->slope[i] = wave->slope[i + WAVE_POINTS] = -wave->slope[i];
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
    int count = (int)(to - from < WAVE_POINTS ? to - from : WAVE_POINTS);
    const float *slopes = wave->slope + (size_t)from % WAVE_POINTS;
    if (count >= SIMD_WIDTH)
        return larger(floats_largest(slopes, count - count % SIMD_WIDTH),
                      float4_largest(float4_load(slopes + count - SIMD_WIDTH)));
    return count > 0 ? larger(larger(slopes[0], slopes[count / 2]), slopes[count - 1]) : 0;
}

float wave_skew(const struct wave *wave, int64_t from, int64_t to)
{
    const float *slopes = wave->slope + (size_t)from % WAVE_POINTS;
    int count = (int)(to - from), whole = count - count % SIMD_WIDTH;
    float per_count = 1 / wave->quantum; /* Cubes of very large or very small units would not fit a float. */
    float4 sums = {0}, squares = {0}, cubes = {0}, rest = {0};
    memcpy(&rest, slopes + whole, (size_t)(count - whole) * sizeof *slopes);
    for (int i = 0; i <= whole; i += SIMD_WIDTH) {
        float4 slope = per_count * (i < whole ? float4_load(slopes + i) : rest);
        sums += slope;
        squares += slope * slope;
        cubes += slope * slope * slope;
    }
    float mean = float4_sum(sums) / count, power = float4_sum(squares) / count, variance = power - mean * mean;
    if (!(variance > LEAST_VARIANCE_SHARE * power))
        return 0;
    return (float4_sum(cubes) / count - 3 * mean * variance - mean * mean * mean) / (variance * sqrtf(variance));
}
