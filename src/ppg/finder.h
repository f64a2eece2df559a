/* Tells pulses from dicrotic waves and ripples among the upstrokes. */
#pragma once

#include "ppg/train.h"

enum { FINDER_UPSTROKES = 64 };

struct finder {
    int64_t scanned; /* the next point to look at */
    int64_t count;
    int64_t judged;
    struct upstroke upstrokes[FINDER_UPSTROKES];
    float bump_slope, bump_certainty;
};

/* An upstroke is judged once the wave has run this far past it. */
enum { FINDER_LOOKAHEAD = 42 };

/* Starts again at a point of the wave. */
void finder_start(struct finder *finder, int64_t point);
/* Adds the next pulse to the train, if the wave so far shows one. Call it until it returns false. */
bool finder_next(struct finder *finder, const struct wave *wave, struct train *train);
/* The height of the tallest upstroke that waits to be judged, or 0. */
float finder_waiting_rise(const struct finder *finder);
