/* The intervals around one VPB, and the rules that admit it to turbulence (docs/turbulence.md). */
#pragma once

#include "rhythm/history.h"

enum {
    TACHOGRAM_BEFORE = 5,
    TACHOGRAM_AFTER = 15,
    TACHOGRAM_COUPLING = TACHOGRAM_BEFORE,
    TACHOGRAM_PAUSE,
    TACHOGRAM_FIRST_AFTER,
    TACHOGRAM_LENGTH = TACHOGRAM_FIRST_AFTER + TACHOGRAM_AFTER,
    TACHOGRAM_SLOPES = TACHOGRAM_AFTER - 4,
};

/* Why turbulence would mean nothing. */
enum withheld { WITHHELD_NOT, WITHHELD_AF, WITHHELD_PACED };
const char *withheld_name(enum withheld withheld); /* NULL for WITHHELD_NOT */

struct tachogram {
    double t_s;                           /* the VPB, on the bed's clock */
    float intervals_ms[TACHOGRAM_LENGTH]; /* coupling interval and pause are NAN if the VPB made no pulse */
    float span_ms;                        /* their sum */
    float bias_ms[TACHOGRAM_AFTER];       /* PPG only: what was taken off each measured interval after the pause */
    bool uncorrected;                     /* a PPG's that version 1.0 stored, with its bias left in */
    enum source source;
    enum withheld withheld;
};

/* True if the newest beat completes a tachogram that passes the rules. Its intervals are as measured. */
bool tachogram_find(const struct history *history, enum source source, struct tachogram *found);

/* Interval `i` with its bias left in. */
float tachogram_measured_ms(const struct tachogram *tachogram, int i);
double tachogram_reference_ms(const struct tachogram *tachogram);
double tachogram_onset_percent(const struct tachogram *tachogram);
/* The regression slope in ms/beat over the five intervals from the `first` after the pause, counted from 0. */
double tachogram_slope(const struct tachogram *tachogram, int first);
double tachogram_steepest_slope(const struct tachogram *tachogram);
/* When each interval ended as measured, on the bed's clock. NAN for a VPB that made no pulse. */
void tachogram_beat_times(const struct tachogram *tachogram, double times_s[TACHOGRAM_LENGTH]);

/* For one that was read from elsewhere. */
bool tachogram_is_well_formed(const struct tachogram *tachogram);
