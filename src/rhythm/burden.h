/* Time in AF over an encounter, following the ECG's rhythm while that is known and else the PPG's. */
#pragma once

#include "rhythm/rhythm.h"

/* The sources report their changes up to seconds apart, so the latest change of each is kept unsettled. */
struct burden {
    struct af_burden settled;
    double settled_s;
    struct rhythm_change {
        double t_s;
        enum rhythm_kind from;
        enum rhythm_kind to;
    } latest[SOURCE_COUNT];
};

struct burden burden_start(struct af_burden so_far);
void burden_change(struct burden *burden, enum source source, enum rhythm_kind kind, double t_s);
struct af_burden burden_until(const struct burden *burden, double t_s);
