/* Judges one bed's conditions from what its sources show, and keeps their alerts on a board. */
#pragma once

#include "alarm/board.h"
#include "alarm/dialysis.h"
#include "alarm/run.h"
#include "alarm/view.h"

enum { SECONDS_PER_MINUTE = 60, MONITOR_RUNS = 12 };

/* Beats and VPBs of whichever source leads. */
struct tally {
    int64_t beats;
    int64_t vpbs;
    double monitored_s;
    double last_qrs_s;
    double pulses_from_s, pulses_to_s; /* the PPG's latest turn */
    int64_t second;
    uint8_t vpbs_by_second[SECONDS_PER_MINUTE];
    int vpbs_last_minute;
};

/* The latest turbulence of one source. */
struct turbulence_verdict {
    enum presence blunted;
    int tachograms;
    float onset_percent;
    float slope_ms_per_beat;
};

struct monitor {
    struct alarm_limits limits;
    struct board board;
    struct view views[SOURCE_COUNT];
    enum presence af[SOURCE_COUNT];
    struct turbulence_verdict turbulence[SOURCE_COUNT];
    enum source lead; /* the ECG while it is readable */
    struct tally tally;
    struct dialysis dialysis;
    struct run runs[MONITOR_RUNS]; /* that wait for a verdict */
    int run_count;
    void (*observe_run)(const struct run *run); /* if set, sees each verdict's evidence: for tools/alarm */
    bool ending;                                /* no more evidence will come */
    bool pulse_stopped;                         /* cleanly, and not lost in noise first */
    double pulse_gap_s;                         /* that ended at this moment, or 0 */
    double last_pulse_s; /* -INFINITY while none is expected: there was none since the probe was put on */
};

void monitor_init(struct monitor *monitor, const struct alarm_limits *limits, const struct board_sink *sink,
                  double now_s);
/* A new patient. The alerts stay. */
void monitor_forget(struct monitor *monitor);
void monitor_add_run(struct monitor *monitor, const struct run *run);
/* Brings the views and the tally up to `now_s`, after new evidence has been put into them. */
void monitor_advance(struct monitor *monitor, double now_s);
/* Raises, escalates and clears. */
void monitor_judge(struct monitor *monitor);
/* In place of monitor_judge: only the station's faults go on. */
void monitor_stand_by(struct monitor *monitor);
/* The bed no longer has this source, so its technical alerts end. */
void monitor_detach(struct monitor *monitor, enum source source);
/* The part of monitor_judge that cannot wait for the next moment. */
void monitor_judge_devices(struct monitor *monitor);

static inline double monitor_now_s(const struct monitor *monitor)
{
    return monitor->board.now_s;
}
