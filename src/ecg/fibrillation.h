/* Ventricular flutter and fibrillation, from the wave alone: a swing at 2.5 to 10 Hz that never rests. */
#pragma once

#include "ecg/trace.h"

enum { FIBRILLATION_STEPS = 320 };

struct oscillation {
    float amplitude_mv; /* RMS; the rest is zero when that is too small for fibrillation */
    float frequency_hz;
    float leakage;  /* what is left after adding the wave to itself half a period later: 0 for a sine, 0.7 for noise */
    float activity; /* the mean slope over the RMS slope: 0.9 for a sine, under 0.6 for beats with a rest between */
};

/* Of the newest FIBRILLATION_STEPS of a lead. */
struct oscillation oscillation_of(const struct trace *trace, int lead);
/* Whether it is beats with a level line between them. */
bool oscillation_rests(const struct oscillation *oscillation);
bool oscillation_is_fibrillation(const struct oscillation *oscillation);
