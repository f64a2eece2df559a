/* Averages two minutes of normal pulses, lined up on their half-amplitude points. */
#pragma once

#include "base/beat.h"
#include "vascular/ttw.h"

#include <stdint.h>

/* Samples wait at 100 to 200 Hz, or at a slower device's own rate, for their pulse's label: five seconds or more. */
enum { CONTOUR_WAITING_SAMPLES = 1024, CONTOUR_MINUTES = 2 };

struct contour {
    double rate_hz; /* of the device */
    int group;      /* frames averaged into one waiting sample */
    int grouped;
    float group_sum;
    int64_t samples;
    float waiting[CONTOUR_WAITING_SAMPLES];
    struct beat last;
    bool last_follows_normal;
    struct contour_minute {
        int pulses;
        double next_onsets_s;
        float sum[PULSE_SHAPE_SAMPLES];
    } minutes[CONTOUR_MINUTES]; /* newest first */
};

/* Stream time starts again. */
void contour_attach(struct contour *contour, double rate_hz);
void contour_forget(struct contour *contour);
void contour_samples(struct contour *contour, const float *counts, size_t frames);
void contour_pulse(struct contour *contour, const struct beat *beat);
void contour_next_minute(struct contour *contour);
struct ttw contour_ttw(const struct contour *contour, int fewest_pulses);
