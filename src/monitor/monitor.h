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
struct monitor_sink {
    void *context;
    void (*event)(void *context, const struct event *event); /* borrowed until return */
    int64_t (*next_alert_id)(void *context);
    /* A patient's signal has come, in standby or after none for `new_patient_after_s` (alarm/limits.h). The bed has
     * left standby and forgotten the last patient; every later event is the new one's. May be NULL: then the bed never
     * forgets by itself. */
    void (*new_patient)(void *context, double t_s);
};

struct monitor;

struct monitor *monitor_new(const struct alarm_limits *limits, enum ppg_method method, const struct monitor_sink *sink,
                            double now_s);
void monitor_free(struct monitor *monitor);

/* Says which signal a source has; again when its device changes. `channels` 0 is an oximeter that gives numbers only.
 */
bool monitor_attach(struct monitor *monitor, const struct signal_format *format, struct error *error);
void monitor_detach(struct monitor *monitor, enum source source);

/* Input. The two sources may be up to about a second apart. An alert is emitted by the call that decides it. */
void monitor_feed(struct monitor *monitor, const struct signal_block *block);
void monitor_reading(struct monitor *monitor, const struct device_reading *reading);
/* A beat from a list, in place of samples. */
void monitor_beat(struct monitor *monitor, const struct beat *beat);
/* Time passes without samples. Call it a few times a second, so that silence is noticed. */
void monitor_advance(struct monitor *monitor, double now_s);
/* `cause` is a sentence for staff, or NULL when the device is back. */
void monitor_device_lost(struct monitor *monitor, enum source source, const char *cause);
/* The input or the encounter ends: labels waiting beats, closes gaps, and emits last turbulence, indices and totals. */
void monitor_finish(struct monitor *monitor);
double monitor_now_s(const struct monitor *monitor);

/* What staff do. `by` is the user's name. */
bool monitor_acknowledge(struct monitor *monitor, int64_t alert_id,
                         const char *by); /* false if no such alert is open */
void monitor_set_limits(struct monitor *monitor, const struct alarm_limits *limits);
void monitor_set_method(struct monitor *monitor, enum ppg_method method);
void monitor_set_paced(struct monitor *monitor, bool paced);
/* For the age model and the summary. */
struct rhythm *monitor_rhythm(struct monitor *monitor);
void monitor_relearn(struct monitor *monitor);
/* Forgets all that was learned and counted. Open alerts stay. */
void monitor_forget(struct monitor *monitor);
/* No alarms until a signal comes; one present now counts only if it stays. `by` closes the open alerts. */
void monitor_standby(struct monitor *monitor, const char *by);
void monitor_wake(struct monitor *monitor);

/* Raises or, with NULL, clears a technical alert that the daemon finds: "storage-failing" or "link-lost".
 * A bed with no source attached emits nothing but these, and so can stand for the station itself. */
void monitor_set_fault(struct monitor *monitor, const char *kind, const char *reason);

/* After a restart, hands back a stored `tachogram` (oldest first), `totals` or open `alert` event. Call
 * monitor_resumed after the last, with the time of the last stored signal: it emits the turbulence so far and the gap.
 */
void monitor_resume(struct monitor *monitor, const json_t *event, double clock_offset_s);
void monitor_resumed(struct monitor *monitor, double last_signal_s);
