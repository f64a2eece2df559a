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

enum verdict gil_judge(const struct train *train, int64_t i, const struct models *models, enum model model)
{
    static const enum verdict CLASSES[] = {VERDICT_NORMAL, VERDICT_VENTRICULAR, VERDICT_AFTER_PULSELESS_VPB,
                                           VERDICT_AFTER_VPB};
    if (train_interval_s(train, i) == 0 || train_interval_s(train, i - 1) == 0)
        return VERDICT_NORMAL;
    struct features features = {0};
    for (enum parameter which = model == MODEL_GIL_2011 ? UPSLOPE : INTERVAL; which < PARAMETERS; which++) {
        float normal = reference(train, i, which);
        if (!(normal > 0))
            return VERDICT_NORMAL;
        features_add(&features, parameter(train, i, which) / normal);
        features_add(&features, parameter(train, i - 1, which) / normal);
    }
    return CLASSES[models_choose(models, model, train_at(train, i)->up.half_s, &features)];
}
