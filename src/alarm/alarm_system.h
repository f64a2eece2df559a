/* Evaluates one patient's conditions from what the sources show, and hands them to the alert manager. */
#pragma once

#include "alarm/alert_manager.h"
#include "alarm/beat_counts.h"
#include "alarm/rules/dialysis.h"
#include "alarm/signal_status.h"
#include "base/patient.h"
#include "ecg/run.h"

enum { MOST_WAITING_RUNS = 12 };

/* The latest turbulence of one source. */
struct turbulence_verdict {
    enum presence blunted;
    int tachograms;
    float onset_percent;
    float slope_ms_per_beat;
};

struct ventricular_run {
    int beats; /* 0 if there is none */
    double onset_s;
    double rate_bpm;
};

struct alarm_system {
    struct alarm_limits limits;
    struct patient_flags flags;
    struct alert_manager alerts;
    struct signal_status signals[SOURCE_COUNT];
    enum presence af[SOURCE_COUNT];
    struct turbulence_verdict turbulence[SOURCE_COUNT];
    enum source lead; /* the ECG while it is readable */
    struct beat_counts counts;
    struct dialysis dialysis;
    struct run runs[MOST_WAITING_RUNS]; /* that wait for a decision */
    int run_count;
    void (*observe_run)(const struct run *run); /* if set, sees the evidence for each decision: for tools/alarm */
    bool ending;                                /* no more evidence will come */
    bool pulse_stopped;                         /* cleanly, and not lost in noise first */
    double pulse_gap_s;                         /* that ended at this moment, or 0 */
    double last_pulse_s;            /* -INFINITY while none is expected: there was none since the probe was put on */
    double pulseless_since_s;       /* the onset of `pulse-lost`, while that is pending or active */
    double last_stop_s;             /* the onset of the latest `pulse-lost` */
    int stops_in_a_row;             /* each soon after the one before */
    bool pulse_absent;              /* when the oximeter last gave a signal */
    double wide_unexplained_s;      /* when the flag `usual_wide_qrs` was last seen to be off */
    struct ventricular_run last_vt; /* the latest run that counted as VT */
    double last_vt_s;               /* when it was found */
    double last_fibrillation_s;
};

void alarms_init(struct alarm_system *alarms, const struct alarm_limits *limits, const struct alert_sink *sink,
                 double now_s);
/* A new patient. The caller has taken the alerts of the last one. What the sensors showed in the last seconds stays, so
 * that an emergency is raised again at once. */
void alarms_forget(struct alarm_system *alarms);
/* After `limits` or `flags` have changed. */
void alarms_apply_notices(struct alarm_system *alarms);
void alarms_add_run(struct alarm_system *alarms, const struct run *run);
/* Brings the signal statuses and the counts up to `now_s`, after new evidence has been added to them. */
void alarms_advance(struct alarm_system *alarms, double now_s);
/* Raises, escalates and clears. */
void alarms_evaluate(struct alarm_system *alarms);
/* Alerts that need this source end at the next evaluation, unless another has been attached by then. */
void alarms_detach(struct alarm_system *alarms, enum source source);
/* The part of alarms_evaluate that cannot wait for the next moment. */
void alarms_evaluate_devices(struct alarm_system *alarms);

static inline struct premature_rate alarms_premature_beats(const struct alarm_system *alarms)
{
    return beat_counts_premature(&alarms->counts, &alarms->signals[alarms->lead]);
}

static inline double alarms_now_s(const struct alarm_system *alarms)
{
    return alarms->alerts.now_s;
}
