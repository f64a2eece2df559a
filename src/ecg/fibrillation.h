/* Decides whether a wave that swings without rest is fibrillation or a monomorphic tachycardia. Both can look like a
 * sine, and neither gives reliable beats. A tachycardia repeats itself from cycle to cycle, and is slower. */
#pragma once

#include "ecg/oscillation.h"

struct fibrillation {
    int votes;
    bool swinging;    /* one of the two is present */
    bool monomorphic; /* and it is the tachycardia */
    float regularity; /* a running mean */
    int measured;     /* statuses in that mean, up to a limit */
    int idle;         /* statuses since the last of them */
    float rate_bpm;   /* of the latest regular cycles */
};

/* For each status. `swings` says for each lead whether it looks like a sine just now. */
void fibrillation_update(struct fibrillation *fibrillation, const struct trace *trace, const bool *swings);
