/* A pulse that may mark a premature beat, and the features by which the default method judges it. */
#pragma once

#include "ppg/models.h"
#include "ppg/sinus.h"

/* A premature pulse and its pause, or one long interval that may hide a beat, between two pulses taken for normal. */
struct episode {
    int64_t before, pulse, after; /* `after` is `pulse` if the beat made none */
    float span_s;                 /* from `before` to `after`; 0 if that is not known */
};

/* An interval below or above these shares of the sinus one is early or late. */
static const float EPISODE_EARLY_SHARE = 0.92f;
static const float EPISODE_LATE_SHARE = 1.4f;

struct episode episode_at(const struct pulse_buffer *buffer, int64_t i, const struct sinus *sinus);
void episode_describe(const struct episode *episode, const struct pulse_buffer *buffer, const struct sinus *sinus,
                      struct features *features);

static inline bool episode_is_pulseless(const struct episode *episode)
{
    return episode->after == episode->pulse;
}
