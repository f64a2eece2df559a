/* Counts the beats and the premature beats of whichever source leads. */
#pragma once

#include "alarm/signal_status.h"
#include "base/premature.h"

enum { SECONDS_PER_MINUTE = 60 };

struct beat_counts {
    int64_t beats;
    int64_t vpbs;
    struct premature_counts premature;
    double monitored_s;
    double last_qrs_s;
    double pulses_from_s, pulses_to_s; /* the PPG's latest turn */
    int64_t second;
    struct second_counts {
        uint8_t vpbs, premature;
    } by_second[SECONDS_PER_MINUTE];
    int vpbs_last_minute, premature_last_minute;
    float ventricular_share; /* of the latest premature beats */
    int shared_over_beats;
};

void beat_counts_init(struct beat_counts *counts, double now_s);
/* Counts the beats that the alarms have yet to look at. */
void beat_counts_advance(struct beat_counts *counts, const struct signal_status signals[SOURCE_COUNT], enum source lead,
                         double now_s);
struct premature_rate beat_counts_premature(const struct beat_counts *counts, const struct signal_status *lead);
