/* One source's latest beats, each with the interval that ends at it. */
#pragma once

#include "base/beat.h"

#include <math.h>
#include <stdint.h>

/* Five minutes, the longest window, at up to 128 beats a minute. */
enum { HISTORY_CAPACITY = 640 };

/* Whole ticks keep an interval that lies exactly on a rule's limit on the right side of it. */
enum { HISTORY_TICKS_PER_MS = 10000 };

struct past_beat {
    double clock_s;
    int32_t interval_ticks; /* negative after a gap */
    char label;
    char pulseless;  /* the label of a beat within the interval that made no pulse; 0 for none, and Q for several */
    bool unsure_vpb; /* that beat's, if there is one */
    int8_t p_likeness_percent; /* 0 if not measured */
};

struct history {
    struct past_beat beats[HISTORY_CAPACITY];
    int newest;
    int count;
    double last_stream_s;
    bool broken;
    char pulseless;
    bool pulseless_unsure;
};

/* False for a beat without a pulse, which is only noted on the next beat. */
bool history_add(struct history *history, const struct beat *beat, double clock_s);
/* No interval ends at the next beat. */
void history_break(struct history *history);
/* How many of the latest beats lie after `clock_s`. */
int history_count_since(const struct history *history, double clock_s);

/* `back` is 0 for the newest beat, and below history->count. */
static inline const struct past_beat *history_at(const struct history *history, int back)
{
    int index = history->newest - back;
    return &history->beats[index < 0 ? index + HISTORY_CAPACITY : index];
}

/* NAN after a gap. */
static inline double past_interval_ms(const struct past_beat *beat)
{
    return beat->interval_ticks < 0 ? NAN : (double)beat->interval_ticks / HISTORY_TICKS_PER_MS;
}

/* The interval that ends `back` beats ago if it joins two normal beats with nothing between them, else NAN. */
static inline double history_normal_ms(const struct history *history, int back)
{
    if (back + 1 >= history->count)
        return NAN;
    const struct past_beat *end = history_at(history, back);
    bool normal = end->label == BEAT_N && !end->pulseless && history_at(history, back + 1)->label == BEAT_N;
    return normal ? past_interval_ms(end) : NAN;
}

/* The turbulence rules' bounds on a sinus interval, which the other indices share. False for NAN. */
static inline bool is_sinus_length(double interval_ms)
{
    return interval_ms >= 300 && interval_ms <= 2000;
}
