/* The state of the signal: off, flat, noisy, fibrillating or readable, and whether a tachycardia is ventricular. */
#pragma once

#include "ecg/templates.h"

enum { STATUS_STEPS = 4 * BLOCK_STEPS };

struct watch {
    struct ecg_status status;
    double watched_since_s;     /* when samples last resumed */
    double last_conducted_s[2]; /* the latest two beats that were plainly conducted, newest first */
    double last_candidate_s;
    float doubt_per_s; /* detection errors to be expected */
    int fibrillation_votes;
    float interval_s;                             /* the median of late */
    int wide_run;                                 /* fast wide complexes in a row */
    float noise[MAX_LEADS];                       /* over the last few candidates */
    float level_mv[MAX_LEADS], qrs_mv[MAX_LEADS]; /* the usual level, and the last conducted beat's height */
    float blindness[MAX_LEADS];                   /* the share of recent beats that the lead did not show */
};

void watch_init(struct watch *watch);
void watch_see_candidate(struct watch *watch, const struct candidate *candidate);
void watch_see_qrs(struct watch *watch, const struct qrs *qrs, const struct templates *templates);
/* Every STATUS_STEPS. `doubt` is the detector's since the last call. */
void watch_update(struct watch *watch, const struct trace *trace, double searched_s, float doubt);
