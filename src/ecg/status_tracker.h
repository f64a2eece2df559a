/* The state of the signal: off, flat, noisy, fibrillating or readable. */
#pragma once

#include "ecg/fibrillation.h"
#include "ecg/lead_quality.h"
#include "ecg/wide_rhythm.h"

struct status_tracker {
    struct ecg_status status;
    struct lead_quality leads;
    struct wide_rhythm wide_rhythm;
    struct fibrillation fibrillation;
    double resumed_s;      /* when samples last resumed */
    double broken_s;       /* the last break that was waited for */
    double conducted_s[2]; /* the latest two beats that were plainly conducted, newest first */
    double recurring_s;    /* the latest beat of a known, slow shape */
    float doubt_per_s;     /* detection errors to be expected */
    float interval_s;      /* the median of late */
};

void status_tracker_init(struct status_tracker *tracker);
void status_tracker_add_qrs(struct status_tracker *tracker, const struct qrs *qrs, const struct templates *templates);
void status_tracker_break(struct status_tracker *tracker);
/* Every STATUS_STEPS. `doubt` is the detector's since the last call. */
void status_tracker_update(struct status_tracker *tracker, const struct trace *trace, double searched_s, float doubt);
