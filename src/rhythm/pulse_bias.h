/* How the pulse's intervals after a VPB differ from the ECG's. The heart fills during the pause, so the next pulse is
 * strong and arrives early, which lengthens the interval after it. That biases TO and TS, and is taken out of each of
 * the PPG's tachograms (docs/turbulence.md). */
#pragma once

#include "rhythm/tachogram.h"

/* One patient's own, from the VPBs that both sources accepted. All zeros if there were none. */
struct pulse_bias {
    float vpbs;                    /* a fraction, because it fades */
    float excess[TACHOGRAM_AFTER]; /* the mean of PPG minus ECG, in reference intervals */
};

/* Fitted on real pairs. */
extern const struct usual_pulse_bias {
    float excess[TACHOGRAM_AFTER];
    float worth_vpbs[TACHOGRAM_AFTER]; /* it counts as much as so many of a patient's own VPBs */
} USUAL_PULSE_BIAS;

/* Corrects a tachogram that holds measured intervals. `own` may be NULL. */
void pulse_bias_remove(const struct pulse_bias *own, struct tachogram *ppg);
void pulse_bias_learn(struct pulse_bias *own, const struct tachogram *ecg, const struct tachogram *ppg);
void pulse_bias_merge(struct pulse_bias *own, const struct pulse_bias *other);
/* For one that was read from elsewhere. */
bool pulse_bias_is_well_formed(const struct pulse_bias *own);
