/* Everything that a bed can alert for, and how each alert behaves. docs/alarms.md is this table in words. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Gravest first: a condition hides only later ones. */
enum condition {
    CONDITION_ASYSTOLE,
    CONDITION_VF,
    CONDITION_VT,
    CONDITION_PULSE_LOST,
    CONDITION_EXTREME_BRADY,
    CONDITION_EXTREME_TACHY,
    CONDITION_DESATURATION,
    CONDITION_BRADY,
    CONDITION_TACHY,
    CONDITION_PAUSE,
    CONDITION_LOW_SPO2,
    CONDITION_AF,
    CONDITION_VPB_RUN,
    CONDITION_VPB_RATE,
    CONDITION_BIGEMINY,
    CONDITION_TRIGEMINY,
    CONDITION_COUPLET,
    CONDITION_HYPOTENSION_RISK,
    CONDITION_BLUNTED_TURBULENCE,
    CONDITION_ECG_LOST,
    CONDITION_PPG_LOST,
    CONDITION_ECG_OFF,
    CONDITION_PPG_OFF,
    CONDITION_ECG_POOR,
    CONDITION_PPG_POOR,
    CONDITION_ECG_BATTERY,
    CONDITION_PPG_BATTERY,
    CONDITION_STORAGE_FAILING,
    CONDITION_LINK_LOST,
    CONDITION_COUNT,
};

typedef uint32_t condition_set;
#define CONDITION_BIT(condition) ((condition_set)1 << (condition))

enum priority { PRIORITY_LOW, PRIORITY_MEDIUM, PRIORITY_HIGH };
enum alert_class { CLASS_PHYSIOLOGICAL, CLASS_TECHNICAL, CLASS_ADVISORY };

struct condition_info {
    const char *kind;
    const char *titles[2]; /* by enum source, and NULL for a source that may not claim it */
    enum alert_class class;
    enum priority priority;
    float clear_after_s; /* it must be absent this long, so that it does not chatter; or HOLD_AS_PATTERN */
    condition_set hides;
};

/* A brief event stays for the profile's `pattern_hold_s`, and its repeats meanwhile make no new alert. */
#define HOLD_AS_PATTERN (-1.0F)

extern const struct condition_info CONDITIONS[CONDITION_COUNT];

/* `source` is an enum source, or negative for any. Returns CONDITION_COUNT for an unknown kind. */
enum condition condition_find(const char *kind, int source);
/* The station's own faults belong to no source and no patient. */
static inline bool condition_is_fault(enum condition condition)
{
    return condition >= CONDITION_STORAGE_FAILING;
}

const char *priority_name(enum priority priority);
const char *alert_class_name(enum alert_class class);
