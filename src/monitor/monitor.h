/* The patient monitor: joins the analysers, rhythm and alarms of one patient, and emits the events of docs/events.md.
 * It does not know who the patient is; encounter/bed.h does. Times are seconds on the monitor's clock, which never
 * steps and may start anywhere. */
#pragma once

#include "alarm/alert_manager.h"
#include "base/error.h"
#include "event/event.h"
#include "ppg/ppg.h"

/* What the sensors say of whether somebody is in the bed. */
enum patient_sign {
    SIGN_NONE,
    SIGN_HEARTBEAT,
    SIGN_EMERGENCY, /* no usable beat, but a rhythm or an arrest that must not wait */
};

struct monitor_sink {
    void *context;
    void (*event)(void *context, const struct event *event); /* must not call back into the monitor */
    int64_t (*next_alert_id)(void *context);
    /* Four times a second, before the alarms are evaluated. It may call those below that say so. May be NULL. */
    void (*sign)(void *context, enum patient_sign sign, double now_s);
};

struct monitor;

struct monitor *monitor_new(const struct alarm_limits *limits, enum ppg_method method, const struct monitor_sink *sink,
                            double now_s);
void monitor_free(struct monitor *monitor);
void monitor_set_sink(struct monitor *monitor, const struct monitor_sink *sink);

/* Says which signal a source has; again when its device changes. With no channels it is an oximeter that gives numbers
 * only. */
bool monitor_attach(struct monitor *monitor, const struct signal_format *format, struct error *error);
/* In its place, for a signal that it refuses: the source counts as lost, for this cause. */
void monitor_attach_unreadable(struct monitor *monitor, enum source source, const char *cause);
void monitor_detach(struct monitor *monitor, enum source source);
void monitor_set_method(struct monitor *monitor, enum ppg_method method);

/* Input. The two sources may be up to about a second apart. An alert is emitted by the call that decides it. */
void monitor_feed(struct monitor *monitor, const struct signal_block *block);
void monitor_reading(struct monitor *monitor, const struct device_reading *reading);
/* A beat from a list, in place of samples. */
void monitor_beat(struct monitor *monitor, const struct beat *beat);
/* Time passes without samples. Call it a few times a second, so that silence is noticed. */
void monitor_advance(struct monitor *monitor, double now_s);
/* `cause` is a sentence for staff, or NULL when the device is back. */
void monitor_device_lost(struct monitor *monitor, enum source source, const char *cause);
/* The input ends or changes hands: labels the waiting beats and evaluates the alarms on them. */
void monitor_flush(struct monitor *monitor);
/* monitor_flush and monitor_emit_last_results. */
void monitor_finish(struct monitor *monitor);
/* The latest time that any input has named. */
double monitor_now_s(const struct monitor *monitor);

/* All that follow may be called from the sink's `sign` too. */

void monitor_set_limits(struct monitor *monitor, const struct alarm_limits *limits);
void monitor_set_flags(struct monitor *monitor, struct patient_flags flags);
struct alert_manager *monitor_alerts(struct monitor *monitor);
/* For the age model and the summary. */
struct rhythm *monitor_rhythm(struct monitor *monitor);
/* Learns the normal beat and pulse anew, and discards the teaching. A source waits while it shows a lethal condition,
 * which must not be learned as normal; then the result is false. */
bool monitor_relearn(struct monitor *monitor);
/* Adds what an ECG taught this patient's oximeter before, in an event that is now `elapsed_s` old. */
void monitor_add_teaching(struct monitor *monitor, const struct teaching_event *earlier, double elapsed_s);
/* Without an event. */
void monitor_discard_teaching(struct monitor *monitor);

enum monitor_mode {
    MONITOR_RECORDING,
    MONITOR_NOBODY_THERE, /* only technical alerts are raised, and nothing is measured */
    MONITOR_STANDBY,      /* no alerts either */
};
void monitor_set_mode(struct monitor *monitor, enum monitor_mode mode);
/* Closes the gaps, and emits the last turbulence, indices, teaching and totals. */
void monitor_emit_last_results(struct monitor *monitor);
/* Forgets all that was measured and counted, without an event. */
void monitor_forget_results(struct monitor *monitor);

/* Results that this monitor did not measure. `shift_s` puts their times on its clock. Each call emits the turbulence
 * and the totals as they then stand. */

/* What the encounter had before, after monitor_forget_results or on a new monitor. */
void monitor_restore_results(struct monitor *monitor, const struct stored_results *results, double shift_s);
/* What the encounter had under another monitor, in place of this one's own. */
void monitor_copy_results(struct monitor *monitor, struct monitor *from);
/* The other encounters of the treatment, in place of the last call's. */
void monitor_set_other_encounters(struct monitor *monitor, const struct stored_results *results, double shift_s);

/* Emits the turbulence, the teaching and the totals again. */
void monitor_restate_results(struct monitor *monitor);
/* This encounter's own. */
struct totals monitor_totals(const struct monitor *monitor);
/* Reports the gap that a restart left. `last_signal_s` is when the patient was last seen. */
void monitor_note_restart(struct monitor *monitor, double last_signal_s);
/* The patient had a pulse a moment ago, so an oximeter that shows none must not be taken for one that is not yet on. */
void monitor_expect_pulse(struct monitor *monitor);
