#include "ppg/gil.h"

#include "ppg/numbers.h"

enum { REFERENCE_PULSES = 5 };
/* The papers do not say what happens when normal pulses run out, as at the start or after a change of rate. Beyond
 * this many pulses back, the medians of the latest ones stand in. */
enum { SEARCH_PULSES = 20 };

enum parameter { UPSLOPE, DOWNSLOPE, INTERVAL, PARAMETERS };

/* The papers' a+(i), a-(i-1) and dAA(i). */
static float parameter(const struct train *train, int64_t i, enum parameter which)
{
    const struct upstroke *own = &train_at(train, i)->up, *before = &train_at(train, i - 1)->up;
    if (which == UPSLOPE)
        return own->rise;
    return which == DOWNSLOPE ? before->onset_level + before->rise - own->onset_level : own->apex_s - before->apex_s;
}

static float reference(const struct train *train, int64_t i, enum parameter which)
{
    float sum = 0, values[SEARCH_PULSES];
    int count = 0;
    for (int64_t j = i - 1; j >= i - SEARCH_PULSES && count < REFERENCE_PULSES; j--) {
        if (train_interval_s(train, j) > 0 && train_at(train, j)->type == PULSE_PN) {
            sum += parameter(train, j, which);
            count++;
        }
    }
    if (count == REFERENCE_PULSES)
        return sum / REFERENCE_PULSES;
    count = 0;
    for (int64_t j = train->graded - 1; j >= train->graded - SEARCH_PULSES; j--) {
        if (train_interval_s(train, j) > 0)
            values[count++] = parameter(train, j, which);
    }
    return quantile(values, count, 0.5f);
}

/* Pulse `i`, against the normal pulses before `first`. */
static enum pulse_type classify(const struct train *train, int64_t i, int64_t first, const struct models *models,
                                enum model model)
{
    static const enum pulse_type CLASSES[] = {PULSE_PN, PULSE_PV, PULSE_PN0, PULSE_PN1};
    if (train_interval_s(train, i) == 0 || train_interval_s(train, i - 1) == 0)
        return PULSE_PN;
    struct features features = {0};
    for (enum parameter which = model == MODEL_GIL_2011 ? UPSLOPE : INTERVAL; which < PARAMETERS; which++) {
        float normal = reference(train, first, which);
        if (!(normal > 0))
            return PULSE_PN;
        features_add(&features, parameter(train, i, which) / normal);
        features_add(&features, parameter(train, i - 1, which) / normal);
    }
    return CLASSES[models_choose(models, model, train_at(train, i)->up.half_s, &features)];
}

enum verdict gil_judge(const struct train *train, int64_t i, const struct models *models, enum model model)
{
    enum pulse_type type = classify(train, i, i, models, model);
    /* By definition a PN1 follows every PV, so a PV without one is none. */
    if (type == PULSE_PV && classify(train, i + 1, i, models, model) == PULSE_PN1)
        return VERDICT_VENTRICULAR;
    return type == PULSE_PN0 ? VERDICT_AFTER_PULSELESS_VPB : VERDICT_NORMAL;
}
