/* What can raise an alert, and how each alert behaves. The conditions are listed in conditions.def. */
#pragma once

#include "alarm/notice.h"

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
    const char *label;           /* of the kind, where its first title would not do */
    enum notice notice;          /* in the built-in profiles */
    enum notice quietest;        /* that nurses may choose for one patient, unless the profile says otherwise */
    const char *title_in_doubt;  /* while the oximeter cannot tell VPBs from atrial beats; NULL to keep the title */
    bool lethal;                 /* nothing is learned anew while it lasts */
    bool stops_monitoring;       /* it escalates to high priority if no other source watches the patient */
    bool reminds;                /* it sounds again at medium priority too, if it lasts after its answer */
    float worse_by;              /* it sounds again when its value gets this much worse than staff know; 0 for never */
    float clear_after_s;         /* it must be absent this long, so that it does not chatter; or HOLD_AS_PATTERN */
    const enum condition *hides; /* ends in CONDITION_COUNT; may be NULL */
};

/* A brief event stays for the profile's `pattern_hold_s`, and its repeats meanwhile make no new alert. */
#define HOLD_AS_PATTERN (-1.0F)

extern const struct condition_info CONDITIONS[CONDITION_COUNT];

/* `source` is an enum source, or negative for any. Returns CONDITION_COUNT for an unknown kind. */
enum condition condition_find(const char *kind, int source);
bool condition_hides(enum condition graver, enum condition lesser);

/* An ECG's and an oximeter's condition may share a kind. The first of them stands for the kind, in settings too. */
enum condition condition_of_kind(enum condition condition);
const char *condition_label(enum condition condition);
/* No setting turns these down: the lethal kinds, all others of high priority, and the station's own faults. */
bool condition_always_sounds(enum condition condition);
/* It stands for a kind whose notice can be set. */
bool condition_has_notice(enum condition condition);

const char *priority_name(enum priority priority);
/* ASCII case is ignored. False for NULL or any other word. */
bool priority_parse(const char *name, enum priority *priority);
