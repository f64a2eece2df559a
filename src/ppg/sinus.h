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
 * `earlier_s` is the interval of the last steady run, or 0. */
bool sinus_around(const struct pulse_buffer *buffer, int64_t i, float earlier_s, struct sinus *sinus);
/* Whether an interval is the sinus one, give or take breathing. */
bool sinus_matches(const struct sinus *sinus, float interval_s);

/* How unlike the interval that ends at pulse `i` is to those before, as a contrast. Bigeminy repeats every second
 * interval and trigeminy every third, so they change little; fibrillation never repeats. */
float sinus_change(const struct pulse_buffer *buffer, int64_t i);
/* A faster rhythm may be a tachycardia, whose end halves the rate without any VPB. */
static const float SINUS_SHORTEST_S = 0.48f;
/* A sinus rhythm mostly changes by less. */
static const float SINUS_STEADY_CHANGE = 0.02f;
