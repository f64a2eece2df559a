/* Premature beats of either kind, for where the oximeter cannot tell ventricular from atrial. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Over an encounter or a treatment. */
struct premature_counts {
    int64_t beats;
    int64_t in_doubt;   /* those that came while the kinds could not be told apart */
    double ventricular; /* the sum of each one's chance of being ventricular */
};

/* Adds `sign` (1 or -1) times the other. */
static inline void premature_counts_add(struct premature_counts *counts, const struct premature_counts *other, int sign)
{
    counts->beats += sign * other->beats;
    counts->in_doubt += sign * other->in_doubt;
    counts->ventricular += sign * other->ventricular;
}

/* At one moment. */
struct premature_rate {
    bool in_doubt; /* so staff are told of premature beats, and not of VPBs */
    int last_minute;
    float ventricular_percent; /* of the latest ones; NAN if there have been none */
};
