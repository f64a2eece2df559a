#include "rhythm/pulse_bias.h"

/* The count stops here, so that the mean follows a patient who changes. */
static const float MOST_VPBS = 100;
/* No pulse is late or early by this share of an interval. One of the sources has mistimed a beat. */
static const float MOST_EXCESS = 0.1f;

void pulse_bias_remove(const struct pulse_bias *own, struct tachogram *ppg)
{
    float reference_ms = tachogram_reference_ms(ppg);
    for (int i = 0; i < TACHOGRAM_AFTER; i++) {
        float excess = USUAL_PULSE_BIAS.excess[i];
        if (own)
            excess += (own->excess[i] - excess) * own->vpbs / (own->vpbs + USUAL_PULSE_BIAS.worth_vpbs[i]);
        ppg->bias_ms[i] = excess * reference_ms;
        ppg->intervals_ms[TACHOGRAM_FIRST_AFTER + i] -= ppg->bias_ms[i];
    }
}

void pulse_bias_merge(struct pulse_bias *own, const struct pulse_bias *other)
{
    float vpbs = own->vpbs + other->vpbs;
    for (int i = 0; i < TACHOGRAM_AFTER && vpbs > 0; i++)
        own->excess[i] += (other->excess[i] - own->excess[i]) * other->vpbs / vpbs;
    own->vpbs = fminf(vpbs, MOST_VPBS);
}

void pulse_bias_learn(struct pulse_bias *own, const struct tachogram *ecg, const struct tachogram *ppg)
{
    struct pulse_bias pair = {.vpbs = 1};
    float reference_ms = tachogram_reference_ms(ppg);
    for (int i = 0; i < TACHOGRAM_AFTER; i++) {
        int at = TACHOGRAM_FIRST_AFTER + i;
        pair.excess[i] = (tachogram_measured_ms(ppg, at) - ecg->intervals_ms[at]) / reference_ms;
    }
    if (pulse_bias_is_well_formed(&pair))
        pulse_bias_merge(own, &pair);
}

bool pulse_bias_is_well_formed(const struct pulse_bias *own)
{
    for (int i = 0; i < TACHOGRAM_AFTER; i++)
        if (!(fabsf(own->excess[i]) <= MOST_EXCESS))
            return false;
    return own->vpbs >= 0 && isfinite(own->vpbs);
}
