/* Solosenko's fundamental frequency: the strongest line in the spectrum of the wave's slope over the last 12 s. */
#pragma once

#include <stdint.h>

enum { FUNDAMENTAL_HZ = 25, FUNDAMENTAL_FRAME = 12 * FUNDAMENTAL_HZ, FUNDAMENTAL_MEDIAN = 5 };

struct fundamental {
    int64_t samples;
    float frame[FUNDAMENTAL_FRAME];
    int estimates;
    float latest_hz[FUNDAMENTAL_MEDIAN];
    float hz; /* 0 until the first estimate */
};

/* Takes the band-passed wave at FUNDAMENTAL_HZ. */
void fundamental_add(struct fundamental *fundamental, float value);
