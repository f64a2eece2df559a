/* Which way up the wave is. A pulse rises faster than it falls, so its slopes are skewed upwards. */
#pragma once

#include "ppg/wave.h"

struct polarity {
    float evidence; /* for the wave as it now stands */
    bool turned;    /* against what the device or the file says */
};

/* The wave is weighed each time it has grown by this much. */
enum { POLARITY_POINTS = 3 * WAVE_HZ };

/* True if the wave must be turned over, which the caller then does. */
bool polarity_is_wrong(struct polarity *polarity, const struct wave *wave);
