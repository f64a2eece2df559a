/* Pulse transit time: from a QRS to the half-amplitude point of its pulse, with both devices' delays in it. */
#pragma once

#include "rhythm/history.h"

/* An ECG bridge may lag by more than the pulse takes, and ICU monitors hold the PPG back by over a second. */
static const double TRANSIT_SHORTEST_S = -0.1;
static const double TRANSIT_LONGEST_S = 2;

enum { TRANSIT_RECENT_PULSES = 9 };

struct transit {
    bool locked;
    double lag_s; /* the usual transit time, which tells a pulse's own QRS from its neighbours */
    int pulses_since_search;
    float recent_ms[TRANSIT_RECENT_PULSES];
    unsigned measured;
    double measured_s;
};

/* The transit time of the newest pulse, or NAN. */
float transit_measure(struct transit *transit, const struct history *ecg, const struct history *ppg);
/* The median of the latest normal pulses, or NAN once they are old. */
float transit_recent_ms(const struct transit *transit, double now_s);
