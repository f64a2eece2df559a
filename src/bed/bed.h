/* One bed: joins the analysers, rhythm and alarms of its patient, and emits the events of docs/events.md.
 * Times are seconds on the bed's clock, which never steps; events show them with the clock offset added. */
#pragma once

#include "alarm/limits.h"
#include "base/beat.h"
#include "base/error.h"
#include "base/json.h"
#include "ppg/ppg.h"

#include <jansson.h>

enum event_type {
    EVENT_BEAT,
    EVENT_NUMBERS,
    EVENT_RHYTHM,
    EVENT_TACHOGRAM,
    EVENT_TURBULENCE,
    EVENT_AGREEMENT,
    EVENT_INDICES,
    EVENT_TOTALS,
    EVENT_GAP,
    EVENT_ALERT,
};
enum { EVENT_JSON_CAPACITY = 8192 };

struct event; /* bed/event.h */
enum event_type event_type_of(const struct event *event);
/* Writes the event's members, "type" first, into an object that the caller has opened and will close. */
void event_write(const struct event *event, double clock_offset_s, struct json_writer *w);

/* No callback may call back into the bed. */
struct bed_sink {
    void *context;
    void (*event)(void *context, const struct event *event); /* borrowed until return */
    int64_t (*next_alert_id)(void *context);
    /* A patient's signal has come, in standby or after none for `new_patient_after_s` (alarm/limits.h). The bed has
     * left standby and forgotten the last patient; every later event is the new one's. May be NULL: then the bed never
     * forgets by itself. */
    void (*new_patient)(void *context, double t_s);
};

struct bed;

struct bed *bed_new(const struct alarm_limits *limits, enum ppg_method method, const struct bed_sink *sink,
                    double now_s);
void bed_free(struct bed *bed);

/* Says which signal a source has; again when its device changes. `channels` 0 is an oximeter that gives numbers only.
 */
bool bed_attach(struct bed *bed, const struct signal_format *format, struct error *error);
void bed_detach(struct bed *bed, enum source source);

/* Input. The two sources may be up to about a second apart. An alert is emitted by the call that decides it. */
void bed_feed(struct bed *bed, const struct signal_block *block);
void bed_reading(struct bed *bed, const struct device_reading *reading);
/* A beat from a list, in place of samples. */
void bed_beat(struct bed *bed, const struct beat *beat);
/* Time passes without samples. Call it a few times a second, so that silence is noticed. */
void bed_advance(struct bed *bed, double now_s);
/* `cause` is a sentence for staff, or NULL when the device is back. */
void bed_device_lost(struct bed *bed, enum source source, const char *cause);
/* The input or the encounter ends: labels waiting beats, closes gaps, and emits last turbulence, indices and totals. */
void bed_finish(struct bed *bed);
double bed_now_s(const struct bed *bed);

/* What staff do. `by` is the user's name. */
bool bed_acknowledge(struct bed *bed, int64_t alert_id, const char *by); /* false if no such alert is open */
void bed_set_limits(struct bed *bed, const struct alarm_limits *limits);
void bed_set_method(struct bed *bed, enum ppg_method method);
void bed_set_paced(struct bed *bed, bool paced);
/* For the age model and the summary. */
struct rhythm *bed_rhythm(struct bed *bed);
void bed_relearn(struct bed *bed);
/* Forgets all that was learned and counted. Open alerts stay. */
void bed_forget(struct bed *bed);
/* No alarms until a signal comes; one present now counts only if it stays. `by` closes the open alerts. */
void bed_standby(struct bed *bed, const char *by);
void bed_wake(struct bed *bed);

/* Raises or, with NULL, clears a technical alert that the daemon finds: "storage-failing" or "link-lost".
 * A bed with no source attached emits nothing but these, and so can stand for the station itself. */
void bed_set_fault(struct bed *bed, const char *kind, const char *reason);

/* After a restart, hands back a stored `tachogram` (oldest first), `totals` or open `alert` event. Call
 * bed_resumed after the last, with the time of the last stored signal: it emits the turbulence so far and the gap. */
void bed_resume(struct bed *bed, const json_t *event, double clock_offset_s);
void bed_resumed(struct bed *bed, double last_signal_s);
