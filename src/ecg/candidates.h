/* Finds every hump of slope energy that could be a QRS, about three for each real one, and measures its shape in each
 * lead. */
#pragma once

#include "ecg/shape.h"

enum {
    PEAK_REACH = 8,   /* candidates are more than this many steps apart */
    MAX_CENTRING = 5, /* steps between a candidate and its centre */
};

struct candidate {
    int64_t step;
    float strength;          /* its energy over the mean energy */
    float qrs, ventricular;  /* the leads' log odds, weighed */
    float noise;             /* likewise */
    struct spike spike;      /* of the lead that shows it best */
    float weight[MAX_LEADS]; /* by present quality; they add up to 1 */
    int best, second;        /* the two clearest leads; the same one if it is alone */
    struct lead_shape lead[MAX_LEADS];
};

struct candidate_search {
    int64_t next_step;
    float strength[3 * BLOCK_STEPS]; /* around the block that is searched next */
    float noise[MAX_LEADS];          /* over the last few candidates */
};

/* The middle of the complex. A wide one has two humps of energy, and either may be the higher. */
int64_t candidate_centre(const struct candidate *candidate, const struct trace *trace);
/* Searches the next block, which must have SHAPE_AHEAD steps after it. */
bool candidate_search_block(struct candidate_search *search, const struct ecg_model *model, const struct trace *trace,
                            struct candidate *found);
