/* Fits age to the five indices, one by one and together, and scores each fit on people whom it has not seen. */
#pragma once

#include "vascular/age.h"

#include <stddef.h>

enum { AGE_COMBINED = AGE_INDEX_COUNT, AGE_FITS, AGE_FOLDS = 10, AGE_FEWEST_PEOPLE = 10 };

/* NAN is a value that is not known. */
struct age_case {
    size_t person; /* numbered from 0; one person's recordings are held out together */
    double years;
    double indices[AGE_INDEX_COUNT];
    double estimates[AGE_FITS]; /* set by age_fit_all, each from a fit without this person */
};

struct age_fit {
    struct age_model model; /* on everyone; not fitted if too few people have the indices */
    int recordings;
    double r;              /* of age with the index, or for AGE_COMBINED with the held-out estimate */
    double error_years;    /* mean absolute, held out */
    double guessing_years; /* the same for always saying the others' mean age */
    bool beats_guessing;   /* by more than chance: the gain's 95% confidence interval, by person, is above 0 */
};

/* False without memory. */
bool age_fit_all(struct age_case *cases, size_t count, struct age_fit fits[AGE_FITS]);
/* The paper's estimate: of the five regressions, the one nearest the true age. NAN without that. */
double age_best_of_five(const struct age_case *one);
/* Its `recordings`, `r` and `error_years`. */
struct age_fit age_score_best_of_five(const struct age_case *cases, size_t count);
