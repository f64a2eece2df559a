/* What can raise an alert, and how each alert behaves. The conditions are listed in conditions.def. */
#pragma once

#include <stdbool.h>

enum condition {
#define CONDITION(name, ...) CONDITION_##name,
#include "alarm/conditions.def"
    CONDITION_COUNT,
};

enum priority { PRIORITY_LOW, PRIORITY_MEDIUM, PRIORITY_HIGH };
enum alert_class { CLASS_PHYSIOLOGICAL, CLASS_TECHNICAL, CLASS_ADVISORY };

/* What a bed must have to evaluate a condition. An alert ends when the bed no longer has it. */
enum source_need {
    NEEDS_ECG,
    NEEDS_OXIMETER,
    NEEDS_BEATS,     /* an ECG, or an oximeter that gives its wave */
    NEEDS_RATE,      /* any source */
    NEEDS_NO_SOURCE, /* the station's own faults */
};

struct condition_info {
    const char *kind;
    const char *titles[2]; /* by enum source; NULL for a source that may not raise it */
    enum alert_class class;
    enum priority priority;
    enum source_need needs;
    const char *title_in_doubt;  /* while the oximeter cannot tell VPBs from atrial beats; NULL to keep the title */
    bool lethal;                 /* nothing is learned anew while it lasts */
    bool stops_monitoring;       /* it escalates to high priority if no other source watches the patient */
    bool reminds;                /* it sounds again at medium priority too, if it lasts after its answer */
    float worse_by;              /* it sounds again when its value gets this much worse after its answer; 0 for never */
    float clear_after_s;         /* it must be absent this long, so that it does not chatter; or HOLD_AS_PATTERN */
    const enum condition *hides; /* ends in CONDITION_COUNT; may be NULL */
};

/* A brief event stays for the profile's `pattern_hold_s`, and its repeats meanwhile make no new alert. */
#define HOLD_AS_PATTERN (-1.0F)

extern const struct condition_info CONDITIONS[CONDITION_COUNT];

/* `source` is an enum source, or negative for any. Returns CONDITION_COUNT for an unknown kind. */
enum condition condition_find(const char *kind, int source);
bool condition_hides(enum condition graver, enum condition lesser);

const char *priority_name(enum priority priority);
