/* Eerikainen's force-interval relations: how a pulse's onset level follows the two intervals before it. */
#pragma once

#include "rhythm/history.h"
#include "vascular/pleth.h"

/* Each in the same slot as its beat has in the history. */
struct upstrokes {
    struct upstroke_marks at[HISTORY_CAPACITY];
};

enum { FORCE_PLOT_POINTS = 150 };

/* The correlations are NAN for a segment that the paper would exclude. */
struct force_interval {
    int n;
    const char *excluded; /* "few-intervals", "premature-beats" or NULL */
    double r_pre;
    double r_pre_pre;
    int plotted;
    /* Preceding and pre-preceding interval in ms, onset difference in pulse heights. */
    float plot[FORCE_PLOT_POINTS][3];
};

void force_interval_of(const struct history *history, const struct upstrokes *upstrokes, double now_s, bool in_af,
                       struct force_interval *result);
