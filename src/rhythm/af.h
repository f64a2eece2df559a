/* Decides from one source's beats whether the rhythm is atrial fibrillation (docs/indices.md). */
#pragma once

#include "rhythm/irregularity.h"
#include "rhythm/rhythm.h"

/* A network of one hidden layer. Each unit has a bias and a weight for each measure; then comes the output's bias and
 * its weight for each unit. */
enum { AF_UNITS = 24, AF_WEIGHTS = AF_UNITS * (IRREGULARITY_MEASURES + 1) + 1 + AF_UNITS };
const float *af_fitted_weights(void);

struct af_detector {
    enum rhythm_kind kind;
    float new_intervals;
    float evidence;     /* summed log odds of AF */
    double evaluated_s; /* when the beats last sufficed */
};

/* After each beat. */
void af_beat(struct af_detector *af, const struct history *history, const float weights[AF_WEIGHTS]);
/* A rhythm that cannot be evaluated for long becomes unknown. True while that is so. */
bool af_advance(struct af_detector *af, double now_s);
