/* Recurrence quantification of two minutes of normal intervals, with Kubios's usual settings (docs/indices.md). */
#pragma once

#include "rhythm/history.h"

/* Two minutes at up to 120 beats a minute. The cost grows with its square. */
enum { RECURRENCE_WINDOW_S = 120, RECURRENCE_MAX_INTERVALS = 240 };

/* NAN where the intervals are too few. */
struct recurrence {
    int count;
    float intervals_ms[RECURRENCE_MAX_INTERVALS]; /* oldest first */
    double radius_ms;
    double rec_percent;
    double det_percent;
    double lmax;
    double entropy;
};

void recurrence_of(const struct history *history, double now_s, struct recurrence *result);
