/* What one beat adds to each signal. */
#pragma once

#include "sim/heart.h"

/* A beat shows from this long before its R peak, until this long after it. */
#define SHAPE_LEAD_S 0.3
#define SHAPE_TAIL_S 2.7

/* How one patient's waves differ from another's. */
struct wave_sizes {
    double qrs_size, t_size, p_size;
    double vpb_size; /* negative for a focus in the other ventricle */
    double dicrotic_size;
};

struct wave_sizes wave_sizes_of(const struct scenario *scenario);
/* Adds to leads II, V1 and V5. */
void shape_add_ecg(const struct wave_sizes *sizes, const struct heart_beat *beat, double t_s, double *leads_mv);
/* A P wave of 0.15 mV in lead II that is not conducted, `since_s` after its peak. */
void shape_add_lone_p_wave(double since_s, double *leads_mv);
/* A pacing spike of 2 mV and 6 ms in lead II, `since_s` after it begins. */
void shape_add_pacing_spike(double since_s, double *leads_mv);
/* 1 at the apex of a usual pulse. */
double shape_pulse(const struct wave_sizes *sizes, const struct heart_beat *beat, double t_s);
