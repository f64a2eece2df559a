/* Tells a QRS from a P wave or a pacing spike that stands alone. While the ventricles are still, these are the largest
 * waves in the ECG and come as regularly as beats. Unlike a QRS they are too small and smooth, or too brief, and no T
 * wave follows them. */
#pragma once

#include "ecg/templates.h"

/* In every lead it is far smaller than the dominant shape, as the waves of atrial fibrillation are. */
bool false_qrs_is_tiny(const struct qrs *qrs, const struct template *dominant);
/* The log odds that a detected complex is a P wave or a spike. `calibrated` says that its height can be trusted. */
float false_qrs_log_odds(const struct ecg_model *model, const struct qrs *qrs, const struct template *dominant,
                         bool calibrated);
