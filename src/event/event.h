/* The events of docs/events.md and docs/api.md. Times are on the monitor's clock in a monitor's events, and Unix time
 * in a bed's. */
#pragma once

#include "alarm/alert.h"
#include "event/encounter.h"
#include "event/signals.h"
#include "event/teaching.h"
#include "rhythm/agreement.h"
#include "rhythm/indices.h"
#include "rhythm/rhythm.h"

enum event_type {
    EVENT_BEAT,
    EVENT_NUMBERS,
    EVENT_RHYTHM,
    EVENT_TACHOGRAM,
    EVENT_TURBULENCE,
    EVENT_AGREEMENT,
    EVENT_INDICES,
    EVENT_TOTALS,
    EVENT_TEACHING,
    EVENT_GAP,
    EVENT_ALERT,
    EVENT_BED,
    EVENT_ENCOUNTER,
    EVENT_NOTE,
    EVENT_CLOCK_STEP,
    EVENT_OUTAGE,
    EVENT_TICK,
    EVENT_TYPE_COUNT,
};

/* Staff are shown an outage for the length of a shift. */
#define OUTAGE_SHOWN_S (12 * 3600.0)

/* A time in which a station monitored nobody. */
struct outage {
    double start_s, end_s;
    enum outage_cause { OUTAGE_STOPPED, OUTAGE_CRASHED, OUTAGE_FROZEN, OUTAGE_CAUSE_COUNT } cause;
};
const char *outage_cause_name(enum outage_cause cause);

/* Whoever is handed an event borrows it, with all that it points to, until they return. */
struct event {
    enum event_type type;
    double t_s;
    enum source source; /* of a beat, rhythm, tachogram, turbulence, indices or gap */
    const char *bed;    /* NULL for the station's own */
    const char *node;   /* on a central station, whose bed, alert or outage it is; else NULL */
    int64_t encounter;  /* whose it is, or 0 */
    union {
        const void *payload; /* event_payload_size bytes that hold no pointer to anything borrowed */
        const struct beat_event *beat;
        const struct numbers *numbers;
        const enum rhythm_kind *rhythm;
        const struct tachogram *tachogram;
        const struct turbulence_report *turbulence;
        const struct agreement_report *agreement; /* NULL in an event that was read from JSON */
        const struct indices *indices;            /* likewise */
        const struct totals_event *totals;
        const struct teaching_event *teaching;
        const struct gap *gap;
        const struct alert *alert;
        const struct bed_status *status;
        const struct encounter *record;
        const struct note *note;
        const struct clock_step *clock_step;
        const struct outage *outage;
    };
};

const char *event_type_name(enum event_type type);
size_t event_payload_size(enum event_type type);
bool event_has_source(enum event_type type);
/* It borrows from the finding. */
struct event event_of_finding(const struct finding *finding);
