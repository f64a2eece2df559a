#include "alarm/judges.h"

#include <string.h>

/* A pulse this soon after the last QRS that was counted is the same beat, seen again. */
static const double SAME_BEAT_S = 0.5;

void monitor_init(struct monitor *monitor, const struct alarm_limits *limits, const struct board_sink *sink,
                  double now_s)
{
    memset(monitor, 0, sizeof *monitor);
    monitor->limits = *limits;
    board_init(&monitor->board, &monitor->limits, sink, now_s);
    for (int source = 0; source < SOURCE_COUNT; source++)
        monitor_detach(monitor, source);
    monitor_forget(monitor);
}

void monitor_forget(struct monitor *monitor)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        view_forget_beats(&monitor->views[source]);
        monitor->af[source] = UNKNOWN;
        monitor->turbulence[source] = (struct turbulence_verdict){.blunted = UNKNOWN};
    }
    monitor->tally =
        (struct tally){.last_qrs_s = -INFINITY, .pulses_to_s = -INFINITY, .second = (int64_t)monitor_now_s(monitor)};
    monitor->dialysis = (struct dialysis){0};
    monitor->last_pulse_s = -INFINITY;
    monitor->pulse_stopped = false;
    monitor->run_count = 0;
    monitor->board.pending = 0;
}

bool monitor_is_unwatched(const struct monitor *monitor)
{
    return !view_is_connected(&monitor->views[SOURCE_ECG]) && !view_is_connected(&monitor->views[SOURCE_PPG]);
}

static enum source leading_source(const struct monitor *monitor)
{
    enum signal_state ecg = monitor->views[SOURCE_ECG].state;
    if (ecg == SIGNAL_GOOD)
        return SOURCE_ECG;
    return ecg == SIGNAL_NONE || monitor->views[SOURCE_PPG].state == SIGNAL_GOOD ? SOURCE_PPG : SOURCE_ECG;
}

static uint8_t *vpbs_of_second(struct tally *tally)
{
    return &tally->vpbs_by_second[(uint64_t)tally->second % SECONDS_PER_MINUTE];
}

static void forget_old_vpbs(struct tally *tally, double now_s)
{
    if ((int64_t)now_s - tally->second > SECONDS_PER_MINUTE)
        tally->second = (int64_t)now_s - SECONDS_PER_MINUTE;
    while (tally->second < (int64_t)now_s) {
        tally->second++;
        tally->vpbs_last_minute -= *vpbs_of_second(tally);
        *vpbs_of_second(tally) = 0;
    }
}

static void count_beats(struct tally *tally, const struct view *view, double from_s, double to_s)
{
    for (int age = view_new_beats(view) - 1; age >= 0; age--) {
        const struct seen_beat *beat = view_beat(view, age);
        if (beat->t_s <= from_s || beat->t_s > to_s)
            continue;
        if (view->source == SOURCE_ECG)
            tally->last_qrs_s = beat->t_s;
        tally->beats++;
        if (beat->label == BEAT_V && *vpbs_of_second(tally) < UINT8_MAX) {
            tally->vpbs++;
            tally->vpbs_last_minute++;
            ++*vpbs_of_second(tally);
        }
    }
}

/* Pulses are labelled seconds late, so those from the PPG's turn still count once the ECG leads again. */
static void count_new_beats(struct monitor *monitor, double now_s)
{
    struct tally *tally = &monitor->tally;
    forget_old_vpbs(tally, now_s);
    if (monitor->lead == SOURCE_ECG) {
        count_beats(tally, &monitor->views[SOURCE_ECG], tally->pulses_to_s, INFINITY);
    } else {
        tally->pulses_from_s = tally->last_qrs_s + SAME_BEAT_S;
        tally->pulses_to_s = now_s;
    }
    count_beats(tally, &monitor->views[SOURCE_PPG], tally->pulses_from_s,
                monitor->lead == SOURCE_PPG ? INFINITY : tally->pulses_to_s);
}

void monitor_advance(struct monitor *monitor, double now_s)
{
    double step_s = now_s - monitor_now_s(monitor);
    monitor->board.now_s = now_s;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct view *view = &monitor->views[source];
        view_update(view, now_s);
        if (view->beat_count - view->judged_count > VIEW_BEATS)
            view->judged_count = view->beat_count - VIEW_BEATS;
    }
    monitor->lead = leading_source(monitor);
    const struct view *lead = &monitor->views[monitor->lead];
    if (lead->state == SIGNAL_GOOD && lead->has_wave)
        monitor->tally.monitored_s += step_s;
    count_new_beats(monitor, now_s);
}

void monitor_judge(struct monitor *monitor)
{
    judge_arrest(monitor);
    judge_vt(monitor);
    judge_pulse(monitor);
    judge_rate(monitor);
    judge_oxygen(monitor);
    judge_ectopy(monitor);
    judge_dialysis(monitor);
    judge_equipment(monitor);
    monitor_stand_by(monitor);
}

void monitor_stand_by(struct monitor *monitor)
{
    board_escalate(&monitor->board, monitor_is_unwatched(monitor));
    for (int source = 0; source < SOURCE_COUNT; source++)
        monitor->views[source].judged_count = monitor->views[source].beat_count;
}

void monitor_judge_devices(struct monitor *monitor)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        view_update(&monitor->views[source], monitor_now_s(monitor));
    judge_equipment(monitor);
}
