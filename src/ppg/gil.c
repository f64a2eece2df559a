#include "ppg/gil.h"

#include "ppg/numbers.h"

enum { REFERENCE_PULSES = 5 };
/* The papers do not say what happens when normal pulses run out, as at the start or after a change of rate. Beyond
 * this many pulses back, the medians of the latest ones stand in. */
enum { SEARCH_PULSES = 20 };

enum parameter { UPSLOPE, DOWNSLOPE, INTERVAL, PARAMETERS };

/* The papers' a+(i), a-(i-1) and dAA(i). */
static float parameter(const struct pulse_buffer *buffer, int64_t i, enum parameter which)
{
    const struct upstroke *own = &pulse_at(buffer, i)->up, *before = &pulse_at(buffer, i - 1)->up;
    if (which == UPSLOPE)
        return own->rise;
    return which == DOWNSLOPE ? before->onset_level + before->rise - own->onset_level : own->apex_s - before->apex_s;
}

static float reference(const struct pulse_buffer *buffer, int64_t i, enum parameter which)
{
    float sum = 0, values[SEARCH_PULSES];
    int count = 0;
    for (int64_t j = i - 1; j >= i - SEARCH_PULSES && count < REFERENCE_PULSES; j--) {
        if (pulse_interval_s(buffer, j) > 0 && pulse_at(buffer, j)->type == PULSE_PN) {
            sum += parameter(buffer, j, which);
            count++;
        }
    }
    if (count == REFERENCE_PULSES)
        return sum / REFERENCE_PULSES;
    count = 0;
    for (int64_t j = buffer->graded - 1; j >= buffer->graded - SEARCH_PULSES; j--) {
        if (pulse_interval_s(buffer, j) > 0)
            values[count++] = parameter(buffer, j, which);
    }
    return quantile(values, count, 0.5f);
}

/* Pulse `i`, against the normal pulses before `first`. */
static enum pulse_type classify(const struct pulse_buffer *buffer, int64_t i, int64_t first,
                                const struct models *models, enum model model)
{
    static const enum pulse_type CLASSES[] = {PULSE_PN, PULSE_PV, PULSE_PN0, PULSE_PN1};
    if (pulse_interval_s(buffer, i) == 0 || pulse_interval_s(buffer, i - 1) == 0)
        return PULSE_PN;
    struct features features = {0};
    for (enum parameter which = model == MODEL_GIL_2011 ? UPSLOPE : INTERVAL; which < PARAMETERS; which++) {
        float normal = reference(buffer, first, which);
        if (!(normal > 0))
            return PULSE_PN;
        features_add(&features, parameter(buffer, i, which) / normal);
        features_add(&features, parameter(buffer, i - 1, which) / normal);
    }
    return CLASSES[models_choose(models, model, pulse_at(buffer, i)->up.half_s, &features)];
}

enum pulse_type gil_classify(const struct pulse_buffer *buffer, int64_t i, const struct models *models,
                             enum model model)
{
    enum pulse_type type = classify(buffer, i, i, models, model);
    /* By definition a PN1 follows every PV, so a PV without one is none. */
    if (type == PULSE_PV && classify(buffer, i + 1, i, models, model) == PULSE_PN1)
        return PULSE_PV;
    return type == PULSE_PN0 ? PULSE_PN0 : PULSE_PN;
}
