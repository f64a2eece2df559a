/* What a patient monitor reports of its signals. */
#pragma once

#include "base/beat.h"
#include "base/measurement.h"
#include "base/premature.h"

#include <stdint.h>

struct beat_event {
    enum beat_label label;
    enum pulse_type pulse;
    bool after_gap;
    bool paced;
    float transit_ms; /* NAN if not known */
};

enum shown_state { SHOWN_NO_SOURCE, SHOWN_GOOD, SHOWN_LEARNING, SHOWN_POOR, SHOWN_FLAT, SHOWN_OFF, SHOWN_LOST };
const char *shown_state_name(enum shown_state state); /* NULL for SHOWN_NO_SOURCE */

/* NAN where not known. */
struct numbers {
    float value[MEASUREMENT_COUNT];
    enum source vpb_source;
    struct premature_rate premature; /* reported only while it is in doubt */
    enum shown_state state[SOURCE_COUNT];
    float quality[SOURCE_COUNT];
};

struct totals {
    int64_t beats;
    int64_t vpbs;
    double monitored_s;
    double af_s;
    double rhythm_known_s;
    struct premature_counts premature;
};

/* Adds `sign` (1 or -1) times the other. */
void totals_add(struct totals *totals, const struct totals *other, int sign);

struct totals_event {
    struct totals treatment;
    struct totals encounter; /* the same, unless the treatment has other encounters */
};

enum gap_cause { GAP_NONE, GAP_SENSOR_OFF, GAP_DEVICE_LOST, GAP_MISSING, GAP_NOISE, GAP_RESTART };
const char *gap_cause_name(enum gap_cause cause);

struct gap {
    double start_s;
    double end_s; /* NAN while it lasts */
    enum gap_cause cause;
};

/* What one or more encounters have measured, read back from the store. Times are Unix time. */
struct stored_results {
    struct totals totals;
    struct tachogram *tachograms; /* oldest first */
    size_t tachogram_count;
};

const char *pulse_type_name(enum pulse_type pulse); /* NULL for PULSE_UNTYPED */
