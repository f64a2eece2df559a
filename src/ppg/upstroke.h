/* Every rise of the wave that might be a pulse, with Gil's three points on it: onset, apex and half amplitude. */
#pragma once

#include "ppg/wave.h"

struct upstroke {
    int64_t steepest; /* point of the wave */
    double half_s, onset_s, apex_s;
    float onset_level;
    float rise;  /* onset to apex, in counts */
    float slope; /* at its steepest, in counts per point */
};

/* How much of the wave after a point upstroke_at reads. */
enum { UPSTROKE_REACH = 18 };

/* True if an upstroke is steepest at point `n`. */
bool upstroke_at(const struct wave *wave, int64_t n, struct upstroke *upstroke);
