/* Decides which candidates are QRS complexes, from their shape, this patient's beats so far and the rhythm. */
#pragma once

#include "ecg/templates.h"

enum {
    REFRACTORY_STEPS = 24, /* the ventricles cannot beat again within 190 ms */
    DOUBT_STEPS = 88,      /* a doubtful candidate waits this long for those after it */
    MAX_WAITING = DOUBT_STEPS / PEAK_REACH + 2,
};

struct detector {
    struct candidate waiting[MAX_WAITING];
    int waiting_count;
    struct intervals intervals;
    struct templates templates;
    int found;             /* QRS complexes so far, up to a limit */
    struct candidate last; /* the latest of them */
    double last_s;
    int64_t cycle_steps; /* between the latest two */
    float last_certainty;
    bool last_was_dominant;
    int64_t rejected_step; /* of the latest candidate that was no QRS */
    float rejected_certainty;
    double false_qrs_s;         /* the latest P wave or pacing spike that would have passed for a QRS */
    int64_t gap_step;           /* the latest step at which a QRS could have gone unseen */
    float energy[MAX_LEADS];    /* of the usual QRS, as a logarithm */
    float usual_qrs[MAX_LEADS]; /* the shape network's usual log odds for them */
    float clutter;              /* how like a QRS the rejected candidates have been of late */
    float doubt;                /* wrong decisions to be expected, summed until its reader takes them */
};

void detector_init(struct detector *detector, int64_t step);
void detector_offer(struct detector *detector, const struct candidate *candidate);
/* Fills in the next QRS among the candidates that can be decided once the search has reached `searched_step`. */
bool detector_next(struct detector *detector, const struct ecg_model *model, const struct trace *trace,
                   int64_t searched_step, struct qrs *qrs);
