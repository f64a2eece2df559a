/* Cardiovascular age from a site's own fit, which `hrtd age` makes (docs/indices.md). */
#pragma once

#include "base/error.h"

enum age_index { AGE_TTW, AGE_REC, AGE_DET, AGE_LMAX, AGE_ENTROPY, AGE_INDEX_COUNT };
/* As in the `indices` event. */
const char *age_index_name(enum age_index index);

/* A plain value. All zeros is no model. */
struct age_model {
    bool fitted;
    double intercept_years;
    double years_per_unit[AGE_INDEX_COUNT]; /* 0 for an index that is not used */
};

/* NAN without a model, or without an index that it uses. */
double age_regression(const struct age_model *model, const double indices[AGE_INDEX_COUNT]);
/* The same, and NAN if that is no human age. */
double age_estimate(const struct age_model *model, const double indices[AGE_INDEX_COUNT]);

/* The file is JSON. An error names the file and the cause. */
bool age_model_load(const char *path, struct age_model *model, struct error *error);
bool age_model_save(const char *path, const struct age_model *model, struct error *error);

enum { AGE_OLDEST_YEARS = 120 };
