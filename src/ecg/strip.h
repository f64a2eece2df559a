/* The last seconds of the ECG and the patient's normal QRS, kept for the VT verifier.
 * Positions are steps of the ECG analyser's grid; times are its stream seconds. */
#pragma once

#include "ecg/ecg.h"

#include <stdint.h>

enum {
    STRIP_STEPS = 1024,
    QRS_STEPS = 16,        /* the core of a narrow QRS */
    COMPLEX_SPAN = 32,     /* a wide one with the start of its T wave */
    SLOPE_REACH_STEPS = 2, /* a difference across 32 ms ignores both the baseline and muscle */
};

struct strip_lead {
    float mv[STRIP_STEPS];
    int64_t on_since_step;
    int normals;                                        /* beats in the template, up to a limit */
    int mismatches;                                     /* in a row */
    float normal[COMPLEX_SPAN + 2 * SLOPE_REACH_STEPS]; /* mV */
};

struct strip {
    int leads;
    int64_t end_step;
    struct strip_lead lead[SIGNAL_MAX_CHANNELS];
    int64_t beats;
    double last_normal_s; /* NAN unless the last beat was normal */
    float normal_interval_s;
};

void strip_init(struct strip *strip, int leads);
void strip_forget(struct strip *strip);
void strip_append(struct strip *strip, const struct ecg_status *status);
void strip_learn(struct strip *strip, const struct beat *beat);
/* False if the lead was off for any of these steps, or they are not held. */
bool strip_read(const struct strip *strip, int lead, int64_t from_step, int steps, float *mv);
