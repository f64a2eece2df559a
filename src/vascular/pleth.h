/* The PPG's latest samples, which wait for their pulse's label, and what is read from them for one pulse. */
#pragma once

#include "base/beat.h"
#include "vascular/ttw.h"

#include <stdint.h>

/* Kept at 100 to 200 Hz, or at a slower device's own rate: five seconds or more. A pulse takes under one second. */
enum { PLETH_SAMPLES = 1024, PLETH_PULSE_SAMPLES = 200 };

struct pleth {
    double rate_hz; /* of the device */
    int group;      /* frames summed into one sample */
    int grouped;
    float group_sum;
    int64_t count;
    double analysed_s; /* how far the analyser has come, in stream time */
    float samples[PLETH_SAMPLES];
};

/* Stream time starts again. */
void pleth_attach(struct pleth *pleth, double rate_hz);
void pleth_feed(struct pleth *pleth, const float *counts, size_t frames);

/* Adds the pulse to `sum`, at the kept rate and with a rise of 1 from onset to apex. It stays level from `until_s` on.
 * False if samples are missing. */
bool pleth_add_pulse(const struct pleth *pleth, const struct beat *pulse, double until_s,
                     float sum[PLETH_PULSE_SAMPLES]);
/* Puts such a sum on TTW's grid. */
void pleth_shape(const struct pleth *pleth, const float sum[PLETH_PULSE_SAMPLES], float shape[PULSE_SHAPE_SAMPLES]);

/* Times count from the half-amplitude point, and levels rise with the pulse. A level is NAN if samples are missing. */
struct upstroke_marks {
    float onset_ms;
    float onset_level;
    float steepest_ms;
    float steepest_level;
};
struct upstroke_marks pleth_upstroke(const struct pleth *pleth, const struct beat *pulse);
