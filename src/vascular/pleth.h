/* The PPG's latest samples, which wait for their pulse's label, and what is read from them for one pulse. */
#pragma once

#include "base/beat.h"
#include "vascular/ttw.h"

#include <stdint.h>

/* At 100 to 200 Hz, or at a slower device's own rate: five seconds or more. */
enum { PLETH_SAMPLES = 1024 };

struct pleth {
    double rate_hz; /* of the device */
    int group;      /* frames summed into one sample */
    int grouped;
    float group_sum;
    int64_t count;
    float samples[PLETH_SAMPLES];
};

/* Stream time starts again. */
void pleth_attach(struct pleth *pleth, double rate_hz);
void pleth_feed(struct pleth *pleth, const float *counts, size_t frames);

/* From 0 at the onset to 1 at the apex, and level from `until_s` on. False if samples are missing. */
bool pleth_shape(const struct pleth *pleth, const struct beat *pulse, double until_s, float shape[PULSE_SHAPE_SAMPLES]);

/* Times count from the half-amplitude point, and levels rise with the pulse. A level is NAN if samples are missing. */
struct upstroke_marks {
    float onset_ms;
    float onset_level;
    float steepest_ms;
    float steepest_level;
};
struct upstroke_marks pleth_upstroke(const struct pleth *pleth, const struct beat *pulse);
