#include "ecg/oscillation.h"

#include "dsp/simd.h"

/* Finer fibrillation is read as a flat line, which alarms as well. */
static const float MIN_RMS_MV = 0.035F;
static const float MIN_FREQUENCY_HZ = 2.0F, MAX_FREQUENCY_HZ = 10;
static const float MAX_LEAKAGE = 0.55F, MIN_ACTIVITY = 0.72F, RESTING_ACTIVITY = 0.6F;
enum { MAX_HALF_PERIOD = 32 };

/* Cycles are compared by their slopes across 48 ms, which leave out both the baseline and muscle noise. */
enum { PERIODIC_STEPS = 256, SLOPE_SPAN = 6, SHORTEST_CYCLE = 14, LONGEST_CYCLE = 76 };
/* The cycle is the shortest lag whose likeness is within this of the best, which may be at two cycles. */
static const float NEARLY_AS_ALIKE = 0.15F;

WIDEST_VECTORS static void likeness_at_each_lag(const struct trace *trace, int lead, float *likeness)
{
    float slopes[LONGEST_CYCLE + PERIODIC_STEPS], *newest = slopes + LONGEST_CYCLE;
    const float *wave = trace_wave(trace, lead, trace->end_step - LONGEST_CYCLE - PERIODIC_STEPS);
    for (int i = 0; i < LONGEST_CYCLE + PERIODIC_STEPS; i++)
        slopes[i] = wave[i] - wave[i - SLOPE_SPAN];
    float energy = floats_dot(newest, newest, PERIODIC_STEPS) + PERIODIC_STEPS * RESOLUTION_MV * RESOLUTION_MV;
    for (int lag = SHORTEST_CYCLE; lag <= LONGEST_CYCLE; lag++) {
        const float *earlier = newest - lag;
        likeness[lag] =
            2 * floats_dot(newest, earlier, PERIODIC_STEPS) / (energy + floats_dot(earlier, earlier, PERIODIC_STEPS));
    }
}

struct periodicity periodicity_of(const struct trace *trace, int lead)
{
    float likeness[LONGEST_CYCLE + 1], best = 0;
    likeness_at_each_lag(trace, lead, likeness);
    for (int lag = SHORTEST_CYCLE + 1; lag < LONGEST_CYCLE; lag++)
        best = larger(best, likeness[lag]);
    for (int lag = SHORTEST_CYCLE + 1; lag < LONGEST_CYCLE; lag++) {
        float before = likeness[lag - 1], peak = likeness[lag], after = likeness[lag + 1];
        if (peak > before && peak >= after && peak >= best - NEARLY_AS_ALIKE) {
            float cycle_steps = (float)lag + (before - after) / (2 * (before + after - 2 * peak));
            return (struct periodicity){peak, 60 * GRID_HZ / cycle_steps};
        }
    }
    return (struct periodicity){0};
}

WIDEST_VECTORS struct oscillation oscillation_of(const struct trace *trace, int lead)
{
    const float *wave = trace_wave(trace, lead, trace->end_step - OSCILLATION_STEPS);
    /* A drifting baseline leaves an offset behind the high-pass filter, which can be larger than fine fibrillation. */
    float offset = floats_mean(wave, OSCILLATION_STEPS);
    float4 sizes = {0}, squares = {0}, slopes = {0}, squared_slopes = {0};
    for (int i = 0; i < OSCILLATION_STEPS; i += SIMD_WIDTH) {
        float4 value = float4_load(wave + i) - offset, slope = float4_load(wave + i) - float4_load(wave + i - 2);
        sizes += float4_abs(value);
        squares += value * value;
        slopes += float4_abs(slope);
        squared_slopes += slope * slope;
    }
    struct oscillation found = {.amplitude_mv = sqrtf(float4_sum(squares) / OSCILLATION_STEPS)};
    if (found.amplitude_mv < MIN_RMS_MV || float4_sum(squared_slopes) <= 0)
        return found;
    found.activity = float4_sum(slopes) / sqrtf(float4_sum(squared_slopes) * OSCILLATION_STEPS);

    /* Kuo and Dillman's filter: a sine's mean size over its mean slope gives its period. */
    float half_period = 2 * (float)M_PI * float4_sum(sizes) / float4_sum(slopes);
    int lag = (int)bounded(half_period + 0.5F, 1, MAX_HALF_PERIOD);
    float4 left = {0};
    for (int i = 0; i < OSCILLATION_STEPS; i += SIMD_WIDTH)
        left += float4_abs(float4_load(wave + i) + float4_load(wave + i - lag) - 2 * offset);
    found.frequency_hz = GRID_HZ / (2 * half_period);
    found.leakage = float4_sum(left) / (2 * float4_sum(sizes));
    return found;
}

bool oscillation_rests(const struct oscillation *oscillation)
{
    return oscillation->amplitude_mv >= MIN_RMS_MV && oscillation->activity <= RESTING_ACTIVITY;
}

bool oscillation_is_like_sine(const struct oscillation *oscillation)
{
    return oscillation->frequency_hz >= MIN_FREQUENCY_HZ && oscillation->frequency_hz <= MAX_FREQUENCY_HZ &&
           oscillation->leakage <= MAX_LEAKAGE && oscillation->activity >= MIN_ACTIVITY;
}
