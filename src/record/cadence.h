/* The sample rate and the gaps that a row of time stamps shows. Stamps may be rounded, repeat, or tell when bursts of
 * samples arrived. Times are in any one unit. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { CADENCE_SURVEY_STAMPS = 4096 };

struct cadence {
    double gap_step; /* a longer step from one stamp to the next is a gap */
    /* Of the steps that are no gaps: */
    int64_t steps;
    double span;
    double shortest, longest;
    /* Of the gaps: */
    int64_t gaps;
};

/* From the first stamps, at least two. `gap_step` is 0 if they never advance. */
struct cadence cadence_start(const double *stamps, size_t count);
void cadence_add(struct cadence *cadence, double step);
/* A whole number where the stamps' own precision allows it. */
double cadence_rate_hz(const struct cadence *cadence, double unit_s);
/* The samples that are missing within a step. */
int64_t cadence_missing(const struct cadence *cadence, double step, double period);
