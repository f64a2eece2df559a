/* The inside of a patient monitor. Private to src/monitor.
 *
 * Rhythm and alarms are evaluated at ticks of the monitor's clock. What an analyser finds waits in its input's queue,
 * stamped with the tick that follows its samples, and a tick runs once both sources have reached it. So neither the
 * size of the blocks nor the order in which the two sources arrive changes an event. */
#pragma once

#include "alarm/alarm_system.h"
#include "ecg/ecg.h"
#include "ecg/vt_verifier.h"
#include "monitor/monitor.h"
#include "monitor/teacher.h"

enum { TICKS_PER_SECOND = 4, QUEUE_CAPACITY = 64 };
/* Times that differ by less are equal: they were only summed in another order. */
#define SAME_TIME_S 1e-6

struct observation {
    int64_t tick;
    enum { SAW_BEAT, SAW_STATUS, SAW_READING, SAW_RUN } what;
    double stream_s;    /* of a beat or status, whose own time is on the clock */
    bool roughly_timed; /* the beat's interval is good enough for the alarms, but not for turbulence */
    union {
        struct beat beat;
        struct wave_status status;
        struct device_reading reading;
        struct run run;
    };
};

/* A beat's time on both scales. */
struct moment {
    double stream_s, clock_s;
};

/* One source of the monitor. */
struct monitor_input {
    struct monitor *monitor;
    enum source source;
    struct signal_format format;
    struct ecg *ecg;
    struct ppg *ppg;
    struct vt_verifier *vt_verifier; /* with the ECG */

    int64_t frames;             /* that the analyser has had */
    double reached_s;           /* the end of the newest frame; -INFINITY before the first */
    int64_t probe_frame;        /* the next to be probed for a loss */
    double last_loss_s, lost_s; /* the breaks, and for a PPG the missing samples too */
    /* In stream time: the last brief break that was filled in by a guess at its length, and the last QRS. */
    double last_fill_s, last_qrs_s;
    /* The clock's time is anchor_s + (stream time - anchor_stream_s) * stretch. */
    double anchor_s, anchor_stream_s, stretch, period_s;
    struct moment last_beat, last_good_beat, last_hole, normal_since, changed;

    int64_t stamp; /* for what is observed now */
    struct observation queue[QUEUE_CAPACITY];
    unsigned queued, taken;

    struct gap gap;
    bool relearn_due;
    double lethal_s; /* when it last showed a lethal condition */
};

struct monitor {
    struct monitor_sink sink;
    enum ppg_method method;
    struct rhythm *rhythm;
    struct monitor_input inputs[SOURCE_COUNT];
    struct teacher teacher;
    struct alarm_system alarms;
    enum monitor_mode mode;
    struct totals other_encounters; /* of the same treatment */
    int64_t tick;                   /* the last that ran */
    double horizon_s;               /* the latest time that any input has named */
};

static inline void monitor_emit(struct monitor *monitor, const struct event *event)
{
    monitor->sink.event(monitor->sink.context, event);
}

static inline bool monitor_has_source(const struct monitor *monitor)
{
    return monitor->alarms.signals[SOURCE_ECG].state != SIGNAL_NONE ||
           monitor->alarms.signals[SOURCE_PPG].state != SIGNAL_NONE;
}

/* input.c */
bool input_start(struct monitor_input *input, const struct signal_format *format, struct error *error);
double input_clock_s(const struct monitor_input *input, double stream_s);
void input_stop(struct monitor_input *input);
/* Starts the ECG's analysis afresh at the rate at which the samples really come. */
void input_retune(struct monitor_input *input, double rate_hz);
void input_break(struct monitor_input *input);
void input_relearn(struct monitor_input *input);
void input_beat(struct monitor_input *input, const struct beat *beat, double clock_s);
/* The caller fills in the observation at once. */
struct observation *input_observe(struct monitor_input *input, int what);
/* Hands rhythm and the alarms what was observed before the tick. */
void input_deliver(struct monitor_input *input, int64_t tick);

/* tick.c */
int64_t tick_after(double t_s);
void run_due_ticks(struct monitor *monitor);
void run_remaining_ticks(struct monitor *monitor);

/* report.c */
void report_numbers(struct monitor *monitor);
void report_totals(struct monitor *monitor);
void report_gap(struct monitor *monitor, enum source source, const struct gap *gap);
void follow_gap(struct monitor_input *input);
void end_gap(struct monitor_input *input, double end_s);

/* results.c */
struct totals_event monitor_all_totals(const struct monitor *monitor);

/* presence.c */
void follow_presence(struct monitor *monitor);
