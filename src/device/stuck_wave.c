#include "device/stuck_wave.h"

/* A coarse wave can be level while the oximeter still shows its last numbers, as under a cuff. */
static const double LEVEL_S = 8;
/* A wave that moves by more than its rounding never repeats exactly, and would pass for a fast pulse. */
static const double MOVING_S = 1;
static const float ROUNDING_COUNTS = 2;

void stuck_wave_add(struct stuck_wave *wave, float count)
{
    float *earlier = &wave->packet[wave->position];
    wave->position = wave->position + 1 < wave->packet_samples ? wave->position + 1 : 0;
    if (count == *earlier) {
        wave->repeats++;
        wave->lowest = count < wave->lowest ? count : wave->lowest;
        wave->highest = count > wave->highest ? count : wave->highest;
    } else {
        wave->repeats = 0;
        wave->lowest = wave->highest = *earlier = count;
    }
}

bool stuck_wave_is_stuck(const struct stuck_wave *wave, double rate_hz)
{
    return (double)wave->repeats >= (wave->highest - wave->lowest > ROUNDING_COUNTS ? MOVING_S : LEVEL_S) * rate_hz;
}
