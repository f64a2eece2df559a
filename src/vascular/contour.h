/* Averages two minutes of normal pulses, lined up on their half-amplitude points. */
#pragma once

#include "vascular/pleth.h"

enum { CONTOUR_MINUTES = 2 };

struct contour {
    struct beat last;
    bool last_is_undisturbed; /* by an ectopic or unreadable beat before it */
    struct contour_minute {
        int pulses;
        double next_onsets_s;
        float sum[PLETH_PULSE_SAMPLES];
    } minutes[CONTOUR_MINUTES]; /* newest first */
};

/* Each beat completes the pulse before it. */
void contour_pulse(struct contour *contour, const struct pleth *pleth, const struct beat *beat);
void contour_next_minute(struct contour *contour);
struct ttw contour_ttw(const struct contour *contour, const struct pleth *pleth, int fewest_pulses);
