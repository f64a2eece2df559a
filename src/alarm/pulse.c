/* A pulse that ends while the probe is on. It may be a cuff, so it starts at medium priority; it may be an arrest, so
 * it climbs to high, and no ECG cancels it. */
#include "alarm/judges.h"

#include <stdio.h>

/* An oximeter may search this long after it is put on. */
static const double FIRST_PULSE_S = 30;
/* The analyser says "pulseless" about this long after the last pulse. */
static const double NOTICED_AFTER_S = 3.5;
/* A pulse that is gone this soon after a good one stopped; otherwise it was lost in noise first. */
static const double CLEAN_STOP_S = 4.5;
/* A longer stop may be a cuff, and is left to the delay of `pulse-lost`. */
static const double SHORTEST_CUFF_S = 15;
/* Samples that are missing for less are lost frames, not a signal that ended. */
static const double BRIEF_LOSS_S = 2;

static struct alert_cause describe(const struct monitor *monitor, double onset_s, char *reason, size_t capacity)
{
    struct alert_cause why = cause(CONDITION_PULSE_LOST, SOURCE_PPG, onset_s);
    bool ecg_present = monitor->views[SOURCE_ECG].state == SIGNAL_GOOD;
    why.title = ecg_present ? CONDITIONS[CONDITION_PULSE_LOST].titles[SOURCE_ECG] : NULL;
    snprintf(reason, capacity, "%s at the finger for %.0f s. Check the patient, then the probe",
             ecg_present ? "ECG present, no pulse" : "No pulse", monitor_now_s(monitor) - onset_s);
    return why;
}

static void follow_pulse(struct monitor *monitor, const struct view *ppg)
{
    double pulse_s = ppg->has_wave ? ppg->wave.last_beat_s : monitor_now_s(monitor);
    monitor->pulse_gap_s = 0;
    if (ppg->state == SIGNAL_GOOD && pulse_s > monitor->last_pulse_s && pulse_s > ppg->present_s) {
        /* It had stopped, and is back before `pulse-lost` was due. */
        if (ppg->has_wave && monitor->pulse_stopped && pulse_s - monitor->last_pulse_s < SHORTEST_CUFF_S)
            monitor->pulse_gap_s = pulse_s - monitor->last_pulse_s;
        monitor->pulse_stopped = false;
        monitor->last_pulse_s = pulse_s;
    } else if (ppg->state == SIGNAL_OFF) {
        monitor->pulse_stopped = false;
        monitor->last_pulse_s = -INFINITY;
    } else if (ppg->state == SIGNAL_FLAT && monitor_now_s(monitor) - monitor->last_pulse_s < CLEAN_STOP_S) {
        monitor->pulse_stopped = true;
    }
}

/* It takes three pulses in a row, since a stray one is no circulation and must not start the wait again. */
static bool is_pulsing(const struct monitor *monitor, const struct view *ppg)
{
    const double *found_s = ppg->found_s;
    return ppg->state == SIGNAL_GOOD && monitor_now_s(monitor) - monitor->last_pulse_s < NOTICED_AFTER_S &&
           (!ppg->has_wave || fmax(found_s[0] - found_s[1], found_s[1] - found_s[2]) < NOTICED_AFTER_S);
}

void judge_pulse(struct monitor *monitor)
{
    const struct view *ppg = &monitor->views[SOURCE_PPG];
    struct board *board = &monitor->board;
    double now_s = monitor_now_s(monitor);
    if (ppg->state == SIGNAL_NONE)
        return;
    follow_pulse(monitor, ppg);
    bool expected = isfinite(monitor->last_pulse_s);
    bool silent =
        ppg->state == SIGNAL_FLAT || (ppg->state == SIGNAL_MISSING && expected && now_s - ppg->since_s >= BRIEF_LOSS_S);

    /* Noise between the silences pauses the delay, and does not restart it. */
    double began_s = board_present_since_s(board, CONDITION_PULSE_LOST);
    double onset_s = expected ? began_s - NOTICED_AFTER_S : began_s;
    if (monitor->last_pulse_s <= began_s)
        onset_s = fmax(onset_s, monitor->last_pulse_s);
    double delay_s = fmax(limit(monitor, LIMIT_PULSE_LOST_DELAY_S), expected ? 0 : FIRST_PULSE_S) - (began_s - onset_s);
    char reason[ALERT_REASON_CAPACITY];
    if (board_judge(board, CONDITION_PULSE_LOST, presence_of(silent, is_pulsing(monitor, ppg)), delay_s))
        board_raise(board, describe(monitor, onset_s, reason, sizeof reason), "%s", reason);

    const struct alert *alert = &board->slots[CONDITION_PULSE_LOST].alert;
    if (!silent || !expected || !board_is_active(board, CONDITION_PULSE_LOST) || alert->priority == PRIORITY_HIGH)
        return;
    if (now_s - alert->onset_s >= limit(monitor, LIMIT_PULSE_LOST_HIGH_S)) {
        struct alert_cause why = describe(monitor, alert->onset_s, reason, sizeof reason);
        why.at_least = PRIORITY_HIGH;
        board_lift(board, why, reason);
    }
}
