/* The method of Solosenko and Marozas: a small network on three successive intervals, relative to the fundamental
 * frequency, and on the share of each interval's variance that is left when an adaptive filter removes that
 * frequency. */
#pragma once

#include "ppg/fundamental.h"
#include "ppg/models.h"
#include "ppg/pulse_buffer.h"

enum { SOLOSENKO_TAPS = 4, SOLOSENKO_KEPT = 512 };

/* A second-order Butterworth filter whose cut-off may move. */
struct section {
    double low, band;
};

struct solosenko {
    int64_t first, end; /* in samples at FUNDAMENTAL_HZ */
    float offset;
    struct section low_pass, high_pass, reference_pass;
    struct fundamental fundamental;
    double reference[SOLOSENKO_TAPS];
    double weights[SOLOSENKO_TAPS];
    double covariance[SOLOSENKO_TAPS][SOLOSENKO_TAPS];
    double power;
    float filtered[SOLOSENKO_KEPT];
    float residual[SOLOSENKO_KEPT];
};

/* Takes in the wave's newest point. */
void solosenko_add(struct solosenko *solosenko, const struct wave *wave);
/* Gives PN, PV or PN0. */
enum pulse_type solosenko_classify(const struct solosenko *solosenko, const struct pulse_buffer *buffer, int64_t i,
                                   const struct models *models);
