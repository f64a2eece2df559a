#include "ecg/fibrillation.h"

#include "dsp/lanes.h"

/* Finer fibrillation is read as a flat line, which alarms as well. */
static const float MIN_RMS_MV = 0.035F;
static const float MIN_FREQUENCY_HZ = 2.0F, MAX_FREQUENCY_HZ = 10;
static const float MAX_LEAKAGE = 0.55F, MIN_ACTIVITY = 0.72F, RESTING_ACTIVITY = 0.6F;
enum { MAX_HALF_PERIOD = 32 };

WIDEST_VECTORS struct oscillation oscillation_of(const struct trace *trace, int lead)
{
    const float *wave = trace_wave(trace, lead, trace->end_step - FIBRILLATION_STEPS);
    lanes sizes = {0}, squares = {0}, slopes = {0}, squared_slopes = {0};
    for (int i = 0; i < FIBRILLATION_STEPS; i += LANES) {
        lanes value = lanes_load(wave + i), slope = value - lanes_load(wave + i - 2);
        sizes += lanes_abs(value);
        squares += value * value;
        slopes += lanes_abs(slope);
        squared_slopes += slope * slope;
    }
    struct oscillation found = {.amplitude_mv = sqrtf(lanes_sum(squares) / FIBRILLATION_STEPS)};
    if (found.amplitude_mv < MIN_RMS_MV || lanes_sum(squared_slopes) <= 0)
        return found;
    found.activity = lanes_sum(slopes) / sqrtf(lanes_sum(squared_slopes) * FIBRILLATION_STEPS);

    /* Kuo and Dillman's filter: a sine's mean size over its mean slope gives its period. */
    float half_period = 2 * (float)M_PI * lanes_sum(sizes) / lanes_sum(slopes);
    int lag = (int)bounded(half_period + 0.5F, 1, MAX_HALF_PERIOD);
    lanes left = {0};
    for (int i = 0; i < FIBRILLATION_STEPS; i += LANES)
        left += lanes_abs(lanes_load(wave + i) + lanes_load(wave + i - lag));
    found.frequency_hz = GRID_HZ / (2 * half_period);
    found.leakage = lanes_sum(left) / (2 * lanes_sum(sizes));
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
