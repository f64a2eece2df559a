/* The default method: tells ventricular from atrial premature beats, and both from mere irregularity, by the pause,
 * the size and shape of the pulses, and the rhythm around them. */
#pragma once

#include "ppg/models.h"
#include "ppg/train.h"

/* A mean that forgets. */
struct trend {
    float sum, weight;
};

/* What outlasts a gap: fibrillation does not end because the probe slipped, nor does a focus change. Zero to start. */
struct ectopy {
    struct trend recent_change, lasting_change; /* from interval to interval */
    struct trend steady_share, premature_share;
    struct trend pause, weakness; /* of premature beats */
};

/* Call it once for each pulse, in order. */
enum verdict ectopy_judge(struct ectopy *ectopy, const struct train *train, int64_t i, const struct models *models);
