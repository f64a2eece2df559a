/* How like a sine the newest seconds of a lead are, and how well they repeat themselves. */
#pragma once

#include "ecg/trace.h"

enum { OSCILLATION_STEPS = 320 };

struct oscillation {
    float amplitude_mv; /* RMS; the rest is zero when that is too small for fibrillation */
    float frequency_hz;
    float leakage;  /* what is left after adding the wave to itself half a period later: 0 for a sine, 0.7 for noise */
    float activity; /* the mean slope over the RMS slope: 0.9 for a sine, under 0.6 for beats with a rest between */
};

/* A wave with this regularity repeats itself. */
static const float PERIODIC = 0.75F;

struct periodicity {
    float regularity; /* the likeness of the wave to itself one cycle earlier: 1 if they are the same */
    float rate_bpm;
};

/* Of the newest two seconds, for rates from 100 to 500 a minute. */
struct periodicity periodicity_of(const struct trace *trace, int lead);
/* Of the newest OSCILLATION_STEPS of a lead. */
struct oscillation oscillation_of(const struct trace *trace, int lead);
/* Whether it is beats with a level line between them. */
bool oscillation_rests(const struct oscillation *oscillation);
bool oscillation_is_like_sine(const struct oscillation *oscillation);
