/* The numbers that steer a bed's alarms. One table serves the config file, the API and the page. */
#pragma once

#include "alarm/condition.h"
#include "base/error.h"

#include <stddef.h>

enum limit {
    LIMIT_EXTREME_BRADY_BPM,
    LIMIT_BRADY_BPM,
    LIMIT_TACHY_BPM,
    LIMIT_EXTREME_TACHY_BPM,
    LIMIT_RATE_DELAY_S,
    LIMIT_ASYSTOLE_S,
    LIMIT_PAUSE_S,
    LIMIT_VT_BPM,
    LIMIT_VT_BEATS,
    LIMIT_VPB_PER_MIN,
    LIMIT_PATTERN_HOLD_S,
    LIMIT_EPISODE_GAP_S,
    LIMIT_SPO2_LOW_PERCENT,
    LIMIT_SPO2_DELAY_S,
    LIMIT_DESATURATION_PERCENT,
    LIMIT_DESATURATION_DELAY_S,
    LIMIT_PULSE_LOST_DELAY_S,
    LIMIT_PULSE_LOST_HIGH_S,
    LIMIT_CUFF_S,
    LIMIT_SENSOR_OFF_DELAY_S,
    LIMIT_POOR_SIGNAL_DELAY_S,
    LIMIT_ESCALATE_AFTER_S,
    LIMIT_REMIND_HIGH_AFTER_S,
    LIMIT_REMIND_MEDIUM_AFTER_S,
    LIMIT_AUDIO_PAUSE_S,
    LIMIT_NEW_PATIENT_AFTER_S,
    LIMIT_DIALYSIS_ADVISORIES,
    LIMIT_VPB_RISE_FACTOR,
    LIMIT_COUNT,
};

struct alarm_limits {
    double value[LIMIT_COUNT];           /* in the order of the table */
    enum notice notice[CONDITION_COUNT]; /* of the conditions that stand for their kinds */
};

struct limit_info {
    const char *key;   /* "brady_bpm", "pulse_lost_delay_s", "new_patient_after_s" */
    const char *label; /* for nurses */
    const char *unit;
    double min, max;                 /* what any profile may set */
    double icu, dialysis;            /* the built-in profiles */
    bool per_patient;                /* nurses may change it for an encounter... */
    double patient_min, patient_max; /* ...within these, unless the profile has bounds of its own */
};

size_t limit_count(void);
const struct limit_info *limit_info(size_t index);
/* The index, or -1. */
int limit_find(const char *key);
/* Beats, rates and saturations are counted in whole numbers, and only times in fractions. */
bool limit_is_whole(size_t index);

/* False unless the name is "icu" or "dialysis". */
bool alarm_limits_builtin(const char *profile, struct alarm_limits *limits);

/* Two limits in the wrong order, such as a low limit above the high one. */
struct contradiction {
    size_t lower, upper;
    char by_keys[160];   /* in words for an admin */
    char by_labels[200]; /* and for a nurse */
};
/* Calls back with each, and returns their number. */
size_t alarm_limits_check(const struct alarm_limits *limits,
                          void (*fault)(void *context, const struct contradiction *contradiction), void *context);
