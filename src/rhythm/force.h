/* Eerikainen's force-interval relations: how a pulse's onset level follows the two intervals before it. */
#pragma once

#include "rhythm/history.h"

/* What the relations need of each pulse, in the same slot as its beat has in the history. */
struct pulse_levels {
    struct pulse_level {
        float rise_ms; /* from the onset to the half-amplitude point */
        float onset;
        float amplitude;
    } at[HISTORY_CAPACITY];
};

/* For the beat that history_add has just taken. */
void pulse_levels_add(struct pulse_levels *levels, const struct history *history, const struct beat *beat);

static inline const struct pulse_level *pulse_level_at(const struct pulse_levels *levels, const struct history *history,
                                                       int back)
{
    return &levels->at[history_at(history, back) - history->beats];
}

enum { FORCE_PLOT_POINTS = 150 };

/* The correlations are NAN for a segment that the paper would exclude. */
struct force_interval {
    int n;
    const char *excluded; /* "few-intervals", "premature-beats" or NULL */
    double r_pre;
    double r_pre_pre;
    int plotted;
    float plot[FORCE_PLOT_POINTS]
              [3]; /* preceding and pre-preceding interval in ms, onset difference in pulse heights */
};

void force_interval_of(const struct history *history, const struct pulse_levels *levels, double now_s, bool in_af,
                       struct force_interval *result);
