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
/* A P wave is smaller than this share of the same patient's QRS. */
static const float LARGEST_P_SHARE = 0.6F;
/* No QRS shrinks to this share for a single beat. */
static const float TINY_SHARE = 0.2F;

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

/* The complex's height over the dominant shape's, or NAN while that is not well known. */
static float relative_height(const struct qrs *qrs, const struct template *dominant, int lead)
{
    const struct complex_lead *usual = &dominant->complex.lead[lead];
    if (dominant->count < WELL_KNOWN_BEATS || !usual->present)
        return NAN;
    return qrs->seen.lead[lead].amplitude_mv / (floats_range(usual->wave + CORE_START, CORE_STEPS) + RESOLUTION_MV);
}

bool false_qrs_is_tiny(const struct qrs *qrs, const struct template *dominant)
{
    for (int lead = 0; lead < MAX_LEADS; lead++)
        if (qrs->seen.lead[lead].present && !(relative_height(qrs, dominant, lead) < TINY_SHARE))
            return false;
    return true;
}

WIDEST_VECTORS static float lead_log_odds(const struct ecg_model *model, const struct qrs *qrs,
                                          const struct template *dominant, int lead, bool calibrated)
{
    const struct lead_shape *shape = &qrs->seen.lead[lead];
    struct inputs inputs;
    add_wave(&inputs, qrs->complex.lead[lead].wave);
    inputs_add(&inputs, calibrated);
    inputs_add(&inputs, calibrated ? log_ratio(shape->amplitude_mv, 1) : 0);
    inputs_add(&inputs, shape->spike.over_qrs);
    inputs_add(&inputs, shape->spike.over_rest);
    inputs_add(&inputs, shape->noise);
    assert(inputs.count == FALSE_QRS_INPUTS);
    float log_odds[FALSE_QRS_OUTPUTS];
    model_ask(model, NETWORK_FALSE_QRS, step_time_s(qrs->seen.step), lead, &inputs, log_odds);
    if (log_odds[FALSE_QRS_P_WAVE] > PLAINLY_QRS && relative_height(qrs, dominant, lead) > LARGEST_P_SHARE)
        log_odds[FALSE_QRS_P_WAVE] = PLAINLY_QRS;
    return bounded(larger(log_odds[FALSE_QRS_P_WAVE], log_odds[FALSE_QRS_SPIKE]), -MAX_LOG_ODDS, MAX_LOG_ODDS);
}

float false_qrs_log_odds(const struct ecg_model *model, const struct qrs *qrs, const struct template *dominant,
                         bool calibrated)
{
    const struct candidate *seen = &qrs->seen;
    float clearest = lead_log_odds(model, qrs, dominant, seen->best, calibrated);
    if (clearest < PLAINLY_QRS)
        return clearest;
    float sum = clearest;
    int leads = 1;
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        if (lead == seen->best || !seen->lead[lead].present)
            continue;
        sum += lead_log_odds(model, qrs, dominant, lead, calibrated);
        leads++;
    }
    return sum / leads;
}
