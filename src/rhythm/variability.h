/* SDNN, RMSSD and pNN50 over five minutes of normal intervals. */
#pragma once

#include "rhythm/history.h"

/* NAN where the intervals are too few. */
struct variability {
    int n;
    double sdnn_ms;
    double rmssd_ms;
    double pnn50_percent;
};

struct variability variability_of(const struct history *history, double now_s);
