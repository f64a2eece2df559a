/* A detected QRS on its way to a label. */
#pragma once

#include "ecg/candidates.h"
#include "ecg/complex.h"
#include "ecg/intervals.h"

struct qrs {
    double t_s;
    struct candidate seen;
    int64_t centre_step;
    struct complex complex;
    float certainty; /* the detector's log odds */
    float false_qrs; /* log odds that it is a P wave or a pacing spike */
    bool after_gap;
    bool beside_gap;  /* it may be half a QRS, or the T wave of one that was lost */
    float interval_s; /* since the QRS before; the mean interval after a gap */
    struct recent_rhythm rhythm;
    int template;
    float dominant_similarity; /* in the clearest lead */
};
