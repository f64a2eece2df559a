/* How well each lead shows the heart just now. */
#pragma once

#include "ecg/qrs.h"

enum { STATUS_STEPS = 4 * BLOCK_STEPS };

struct lead_quality {
    double last_candidate_s;
    float noise[MAX_LEADS];     /* over the last few candidates */
    float blindness[MAX_LEADS]; /* the share of recent beats that the lead did not show */
    float level_mv[MAX_LEADS];  /* its usual level */
    float qrs_mv[MAX_LEADS];    /* the height of the last conducted beat; 0 before the first */
    bool only_small_waves;      /* no lead has anything that could hide a QRS */
};

void lead_quality_add_candidate(struct lead_quality *leads, const struct candidate *candidate);
void lead_quality_add_qrs(struct lead_quality *leads, const struct qrs *qrs, bool conducted);
/* Nothing like a QRS has come of late, so there is no noise either. */
bool lead_quality_is_quiet(const struct lead_quality *leads, double searched_s);
/* Every STATUS_STEPS: fills in the status's qualities and waves. `silent` says that there has been no QRS for seconds.
 * Returns whether any lead is on. */
bool lead_quality_update(struct lead_quality *leads, const struct trace *trace, bool silent, struct ecg_status *status);
