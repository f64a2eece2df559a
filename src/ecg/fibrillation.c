#include "ecg/fibrillation.h"

#include "dsp/simd.h"

/* Finer fibrillation is read as a flat line, which alarms as well. */
static const float MIN_RMS_MV = 0.035F;
static const float MIN_FREQUENCY_HZ = 2.0F, MAX_FREQUENCY_HZ = 10;
static const float MAX_LEAKAGE = 0.55F, MIN_ACTIVITY = 0.72F, RESTING_ACTIVITY = 0.6F;
enum { MAX_HALF_PERIOD = 32 };

WIDEST_VECTORS struct oscillation oscillation_of(const struct trace *trace, int lead)
{
    const float *wave = trace_wave(trace, lead, trace->end_step - FIBRILLATION_STEPS);
    float4 sizes = {0}, squares = {0}, slopes = {0}, squared_slopes = {0};
    for (int i = 0; i < FIBRILLATION_STEPS; i += SIMD_WIDTH) {
        float4 value = float4_load(wave + i), slope = value - float4_load(wave + i - 2);
        sizes += float4_abs(value);
        squares += value * value;
        slopes += float4_abs(slope);
        squared_slopes += slope * slope;
    }
    struct oscillation found = {.amplitude_mv = sqrtf(float4_sum(squares) / FIBRILLATION_STEPS)};
    if (found.amplitude_mv < MIN_RMS_MV || float4_sum(squared_slopes) <= 0)
        return found;
    found.activity = float4_sum(slopes) / sqrtf(float4_sum(squared_slopes) * FIBRILLATION_STEPS);

    /* Kuo and Dillman's filter: a sine's mean size over its mean slope gives its period. */
    float half_period = 2 * (float)M_PI * float4_sum(sizes) / float4_sum(slopes);
    int lag = (int)bounded(half_period + 0.5F, 1, MAX_HALF_PERIOD);
    float4 left = {0};
    for (int i = 0; i < FIBRILLATION_STEPS; i += SIMD_WIDTH)
        left += float4_abs(float4_load(wave + i) + float4_load(wave + i - lag));
    found.frequency_hz = GRID_HZ / (2 * half_period);
    found.leakage = float4_sum(left) / (2 * float4_sum(sizes));
    return found;
}

bool oscillation_rests(const struct oscillation *oscillation)
{
    return oscillation->amplitude_mv >= MIN_RMS_MV && oscillation->activity <= RESTING_ACTIVITY;
}

bool oscillation_is_fibrillation(const struct oscillation *oscillation)
{
    return oscillation->frequency_hz >= MIN_FREQUENCY_HZ && oscillation->frequency_hz <= MAX_FREQUENCY_HZ &&
           oscillation->leakage <= MAX_LEAKAGE && oscillation->activity >= MIN_ACTIVITY;
}
