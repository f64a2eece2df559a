#include "ecg/false_qrs.h"

#include <assert.h>

#include "dsp/simd.h"

/* The network sees the complex at full rate, and what lies before and after it at a quarter of that. */
enum { CORE_STEPS = 24, CORE_START = COMPLEX_MIDDLE - CORE_STEPS / 2 };
/* Neighbours that are larger than the complex by more than this factor all look alike. */
static const float MAX_NEIGHBOUR = 3;
/* If the clearest lead gives lower log odds than this, the other leads are not asked. That is nearly every beat. */
static const float PLAINLY_QRS = -4;
static const float MAX_LOG_ODDS = 8;

static void add_wave(struct inputs *inputs, const float *wave)
{
    const float *core = wave + CORE_START;
    float level = floats_mean(core - 2 * SIMD_WIDTH, 2 * SIMD_WIDTH);
    float range = floats_range(core, CORE_STEPS) + RESOLUTION_MV;
    /* The larger deflection is turned upwards. */
    float gain = (floats_largest(core, CORE_STEPS) - level >= range / 2 ? 1 : -1) / range;
    memcpy(inputs->value, core, sizeof(float[CORE_STEPS]));
    inputs->count = CORE_STEPS;
#pragma GCC unroll 24
    for (int at = 0; at < COMPLEX_STEPS; at += SIMD_WIDTH)
        if (at < CORE_START || at >= CORE_START + CORE_STEPS)
            inputs_add(inputs, floats_mean(wave + at, SIMD_WIDTH));
    for (int i = 0; i < inputs->count; i++)
        inputs->value[i] = bounded((inputs->value[i] - level) * gain, -MAX_NEIGHBOUR, MAX_NEIGHBOUR);
}

WIDEST_VECTORS static float lead_log_odds(const struct ecg_model *model, const struct qrs *qrs, int lead,
                                          bool calibrated)
{
    const struct sighting *sighting = &qrs->seen.lead[lead];
    struct inputs inputs;
    add_wave(&inputs, qrs->complex.lead[lead].wave);
    inputs_add(&inputs, calibrated);
    inputs_add(&inputs, calibrated ? log_ratio(sighting->amplitude_mv, 1) : 0);
    inputs_add(&inputs, sighting->spike.over_qrs);
    inputs_add(&inputs, sighting->spike.over_rest);
    inputs_add(&inputs, sighting->noise);
    assert(inputs.count == FALSE_QRS_INPUTS);
    float log_odds[FALSE_QRS_OUTPUTS];
    model_ask(model, NETWORK_FALSE_QRS, step_time_s(qrs->seen.step), lead, inputs.value, log_odds);
    return bounded(larger(log_odds[FALSE_QRS_P_WAVE], log_odds[FALSE_QRS_SPIKE]), -MAX_LOG_ODDS, MAX_LOG_ODDS);
}

float false_qrs_log_odds(const struct ecg_model *model, const struct qrs *qrs, bool calibrated)
{
    const struct candidate *seen = &qrs->seen;
    float clearest = lead_log_odds(model, qrs, seen->best, calibrated);
    if (clearest < PLAINLY_QRS)
        return clearest;
    float sum = clearest;
    int leads = 1;
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        if (lead == seen->best || !seen->lead[lead].present)
            continue;
        sum += lead_log_odds(model, qrs, lead, calibrated);
        leads++;
    }
    return sum / leads;
}
