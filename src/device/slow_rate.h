/* Notices within a few seconds a device that sends far fewer samples than it is configured for: too few for the sample
 * clock to follow, or for the analysis. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Zero it and set `least_hz` to begin. */
struct slow_rate {
    double least_hz;
    bool too_slow;
    double measured_hz; /* while it is too slow */

    int slow_windows; /* in a row */
    struct slow_rate_mark {
        double arrival_s;
        uint64_t received;
    } window_start, run_start;
};

/* `received` counts the samples that had come, or were known to be lost, by that time. */
void slow_rate_observe(struct slow_rate *rate, uint64_t received, double arrival_s);
