/* Tells pulses from dicrotic waves and ripples. Each upstroke is judged by the wave and the upstrokes around it, never
 * by earlier verdicts, so one mistake cannot lock the finder onto half or double the rate. */
#pragma once

#include "ppg/models.h"
#include "ppg/pulse_buffer.h"

enum { FINDER_UPSTROKES = 64 };

struct finder {
    int64_t scanned; /* the next point to look at */
    int64_t count;
    int64_t classified;
    struct upstroke upstrokes[FINDER_UPSTROKES];
    struct upstroke rejected; /* the steepest refused since the last pulse */
    float rejected_certainty;
};

/* An upstroke is judged once the wave has run this many points past it. */
enum { FINDER_LOOKAHEAD = 42 };

/* Starts again at a point of the wave. */
void finder_start(struct finder *finder, int64_t point);
/* Adds the next pulse to the buffer, if the wave so far shows one. Call it until it returns false. */
bool finder_next(struct finder *finder, const struct wave *wave, const struct models *models,
                 struct pulse_buffer *buffer);
/* The newest pulse was none after all. */
void finder_withdraw(struct finder *finder, struct pulse_buffer *buffer);
/* The slope of the steepest upstroke since then, whether a pulse or not; 0 if there is none. */
float finder_steepest_since(const struct finder *finder, double since_s);
