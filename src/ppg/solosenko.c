#include "ppg/solosenko.h"

#include <string.h>

#include "ppg/numbers.h"

enum { POINTS_PER_SAMPLE = WAVE_HZ / FUNDAMENTAL_HZ };

/* The paper's band. Its FIR filters delay the wave by 2.4 s, which a monitor cannot spare, so ours are recursive. */
static const double LOW_PASS_HZ = 5;
static const double HIGH_PASS_HZ = 0.4;
/* The paper gives no settings for the RLS filter. This memory, 8 s, is too long to follow a single beat. */
static const double FORGETTING = 0.995;
static const double FIRST_COVARIANCE = 10;
/* On a flat line the covariance would grow without end. */
static const double MAX_COVARIANCE = 1e4;
static const float FIRST_GUESS_HZ = 1.2f;
static const float MAX_FEATURE = 4;
/* The filter needs a first estimate of the fundamental, and as long again to settle on it. */
enum { SETTLING_SAMPLES = 4 * FUNDAMENTAL_HZ };

/* A state-variable filter. Returns the high-passed value, and the low-passed one in `low`. */
static double section_step(struct section *section, double cutoff_hz, double value, double *low)
{
    double g = tan(M_PI * cutoff_hz / FUNDAMENTAL_HZ);
    double high = (value - (M_SQRT2 + g) * section->band - section->low) / (1 + g * (M_SQRT2 + g));
    double band = g * high + section->band;
    *low = g * band + section->low;
    section->band = band + g * high;
    section->low = *low + g * band;
    return high;
}

/* One step of recursive least squares. Returns the part of `wanted` that the reference does not explain. */
static double cancel(struct solosenko *s, double reference, double wanted)
{
    memmove(s->reference + 1, s->reference, (SOLOSENKO_TAPS - 1) * sizeof(double));
    s->reference[0] = reference;
    double gain[SOLOSENKO_TAPS] = {0}, error = wanted;
    double forgetting = s->covariance[0][0] + s->covariance[1][1] < MAX_COVARIANCE ? FORGETTING : 1;
    /* Dividing by the wave's power makes the filter indifferent to its scale. */
    s->power += (1 - FORGETTING) * (wanted * wanted - s->power);
    double divisor = forgetting * s->power + 1e-9;
    for (int i = 0; i < SOLOSENKO_TAPS; i++) {
        for (int j = 0; j < SOLOSENKO_TAPS; j++)
            gain[i] += s->covariance[i][j] * s->reference[j];
        divisor += s->reference[i] * gain[i];
        error -= s->weights[i] * s->reference[i];
    }
    for (int i = 0; i < SOLOSENKO_TAPS; i++) {
        s->weights[i] += gain[i] / divisor * error;
        for (int j = 0; j < SOLOSENKO_TAPS; j++)
            s->covariance[i][j] = (s->covariance[i][j] - gain[i] * gain[j] / divisor) / forgetting;
    }
    return error;
}

void solosenko_add(struct solosenko *s, const struct wave *wave)
{
    int64_t point = wave->end - 1;
    float level = wave->sign * wave_level(wave, point); /* As it came, so that turning the wave over makes no step. */
    if (point == wave->first) {
        int64_t first = (point + POINTS_PER_SAMPLE - 1) / POINTS_PER_SAMPLE;
        *s = (struct solosenko){.first = first, .end = first, .offset = level};
        for (int i = 0; i < SOLOSENKO_TAPS; i++)
            s->covariance[i][i] = FIRST_COVARIANCE;
    }
    if (point % POINTS_PER_SAMPLE)
        return;
    double smooth, unused;
    section_step(&s->low_pass, LOW_PASS_HZ, level - s->offset, &smooth);
    double filtered = section_step(&s->high_pass, HIGH_PASS_HZ, smooth, &unused);
    fundamental_add(&s->fundamental, filtered);
    double cutoff_hz = s->fundamental.hz > 0 ? s->fundamental.hz : FIRST_GUESS_HZ;
    size_t slot = (size_t)s->end++ % SOLOSENKO_KEPT;
    s->filtered[slot] = filtered;
    s->residual[slot] = cancel(s, section_step(&s->reference_pass, cutoff_hz, filtered, &unused), filtered);
}

static double variance(const float *ring, int64_t from, int64_t to)
{
    double sum = 0, squares = 0;
    for (int64_t n = from; n < to; n++) {
        double value = ring[(size_t)n % SOLOSENKO_KEPT];
        sum += value;
        squares += value * value;
    }
    return squares - sum * sum / (double)(to - from);
}

enum pulse_type solosenko_classify(const struct solosenko *s, const struct pulse_buffer *buffer, int64_t i,
                                   const struct models *models)
{
    static const enum pulse_type CLASSES[] = {PULSE_PN, PULSE_PV, PULSE_PN0};
    struct features features = {0};
    for (int64_t j = i - 1; j <= i + 1; j++) {
        if (pulse_interval_s(buffer, j) == 0 || s->fundamental.hz == 0)
            return PULSE_PN;
        double from_s = pulse_at(buffer, j - 1)->up.apex_s, to_s = pulse_at(buffer, j)->up.apex_s;
        int64_t from = llround(from_s * FUNDAMENTAL_HZ), to = llround(to_s * FUNDAMENTAL_HZ);
        if (from < s->first + SETTLING_SAMPLES || from < s->end - SOLOSENKO_KEPT || to > s->end || to < from + 2)
            return PULSE_PN;
        features_add(&features, smaller((to_s - from_s) * s->fundamental.hz, MAX_FEATURE));
        features_add(&features,
                     smaller(variance(s->residual, from, to) / variance(s->filtered, from, to), MAX_FEATURE));
    }
    return CLASSES[models_choose(models, MODEL_SOLOSENKO, pulse_at(buffer, i)->up.half_s, &features)];
}
