/* A site's list of recordings and ages, and the indices measured on each. */
#pragma once

#include "record/record.h"
#include "vascular/age_fit.h"

struct cohort {
    size_t count;
    struct age_case *cases;
    struct cohort_entry {
        char *record; /* as the list has it */
        char *person; /* or NULL */
        long line;
    } * entries;
};

/* Free the cohort also after a failure. */
bool cohort_read(const char *path, struct cohort *cohort, struct error *error);
void cohort_free(struct cohort *cohort);

/* Runs a recording through a bed and averages its minutes' indices; all are NAN if it is mostly AF. */
bool cohort_measure(const char *path, const struct record_options *options, double indices[AGE_INDEX_COUNT],
                    struct error *error);

void cohort_print_recordings(const struct cohort *cohort, bool with_age);
void cohort_print_fits(const struct cohort *cohort, const struct age_fit fits[AGE_FITS]);
