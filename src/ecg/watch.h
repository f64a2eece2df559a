/* The state of the signal: off, flat, noisy, fibrillating or readable, and whether a tachycardia is ventricular. */
#pragma once

#include "ecg/qrs.h"

enum { STATUS_STEPS = 4 * BLOCK_STEPS };

struct watch {
    struct ecg_status status;
    double watched_since_s;  /* when samples last resumed */
    double last_narrow_s[2]; /* the latest two plain, narrow complexes, newest first */
    float doubt_per_s;       /* detection errors to be expected */
    int fibrillation_votes;
    int wide_run;           /* fast wide complexes in a row */
    float noise[MAX_LEADS]; /* over the last seconds */
};

void watch_init(struct watch *watch, double t_s);
void watch_see_candidate(struct watch *watch, const struct candidate *candidate);
void watch_see_qrs(struct watch *watch, const struct qrs *qrs);
/* Every STATUS_STEPS. `doubt` is the detector's since the last call. */
void watch_update(struct watch *watch, const struct trace *trace, double searched_s, float doubt);
