/* The rhythm that a pulse is early or late against: the sinus interval and the size of a normal pulse around it. */
#pragma once

#include "ppg/pulse_buffer.h"

struct sinus {
    float interval_s;
    float explained; /* the share of nearby time that is sinus intervals, or premature beats and their pauses */
    float rise, slope, width; /* medians of the normal pulses nearby */
    float late_slope, bend;
    float shape[SHAPE_POINTS]; /* their mean */
};

/* How many pulses before and after one count as nearby. */
enum { SINUS_BEFORE = 10, SINUS_AFTER = 10 };

/* False if too few intervals are known around pulse `i`. Holds through bigeminy, where no interval is the sinus one.
 * `earlier_s` is the usual interval so far, or 0. */
bool sinus_around(const struct pulse_buffer *buffer, int64_t i, float earlier_s, struct sinus *sinus);

/* How far a sinus interval strays with breathing. */
static const float SINUS_TOLERANCE = 0.12f;

static inline bool sinus_matches(const struct sinus *sinus, float interval_s)
{
    return fabsf(interval_s - sinus->interval_s) < SINUS_TOLERANCE * sinus->interval_s;
}
