/* Checks suspect stretches of the ECG, for runs that the beat labels alone would miss or invent.
 * An ordinary rhythm is never suspect, so it costs only the keeping of the strip. Times are stream seconds. */
#pragma once

#include "ecg/run.h"

struct vt_verifier {
    struct strip strip;
    int64_t next_step; /* all before it has been read or passed over */
    int64_t suspect_end_step;
    double beat_s[3];  /* newest first */
    unsigned abnormal; /* a bit for each of the last beats */
    unsigned early;    /* likewise for those labelled S, which in one lead a ventricular beat can be */
};

void vt_verifier_init(struct vt_verifier *verifier, int leads);
void vt_verifier_beat(struct vt_verifier *verifier, const struct beat *beat);
void vt_verifier_status(struct vt_verifier *verifier, const struct ecg_status *status);
/* The next run, if any. With `last`, it does not wait for more of the wave. */
bool vt_verifier_next(struct vt_verifier *verifier, bool last, struct run *run);
