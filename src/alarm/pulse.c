/* A pulse that ends while the probe is on. It may be a cuff, so it starts at medium priority; it may be an arrest, so
 * it climbs to high, and no ECG cancels it. */
#include "alarm/judges.h"

#include <stdio.h>

/* An oximeter may search this long after it is put on. */
static const double FIRST_PULSE_S = 30;

static bool ecg_is_beating(const struct monitor *monitor)
{
    return monitor->views[SOURCE_ECG].state == SIGNAL_GOOD;
}

static void describe(const struct monitor *monitor, double silent_s, char *reason, size_t capacity)
{
    if (ecg_is_beating(monitor))
        snprintf(reason, capacity, "ECG present, no pulse at the finger for %.0f s. Check the patient", silent_s);
    else
        snprintf(reason, capacity, "No pulse at the finger for %.0f s. Check the patient", silent_s);
}

void judge_pulse(struct monitor *monitor)
{
    const struct view *ppg = &monitor->views[SOURCE_PPG];
    struct board *board = &monitor->board;
    double now_s = monitor_now_s(monitor);
    if (ppg->state == SIGNAL_NONE)
        return;
    if (ppg->state == SIGNAL_GOOD)
        monitor->last_pulse_s = ppg->has_wave ? fmax(ppg->wave.last_beat_s, monitor->last_pulse_s) : now_s;
    else if (ppg->state == SIGNAL_OFF)
        monitor->last_pulse_s = -INFINITY;

    bool expected = isfinite(monitor->last_pulse_s);
    bool silent = ppg->state == SIGNAL_FLAT || (ppg->state == SIGNAL_MISSING && expected);
    double onset_s = fmax(monitor->last_pulse_s, ppg->since_s - 3);
    double delay_s = fmax(limit(monitor, LIMIT_PULSE_LOST_DELAY_S), expected ? 0 : FIRST_PULSE_S);
    char reason[ALERT_REASON_CAPACITY];
    if (board_judge(board, CONDITION_PULSE_LOST,
                    presence_of(silent && now_s - onset_s >= delay_s, ppg->state == SIGNAL_GOOD), 0)) {
        describe(monitor, now_s - onset_s, reason, sizeof reason);
        board_raise(board, cause(CONDITION_PULSE_LOST, ecg_is_beating(monitor) ? SOURCE_ECG : SOURCE_PPG, onset_s),
                    "%s", reason);
    }
    const struct alert *alert = &board->slots[CONDITION_PULSE_LOST].alert;
    if (board_is_active(board, CONDITION_PULSE_LOST) && alert->priority < PRIORITY_HIGH && silent && expected &&
        now_s - alert->onset_s >= limit(monitor, LIMIT_PULSE_LOST_HIGH_S)) {
        describe(monitor, now_s - alert->onset_s, reason, sizeof reason);
        board_lift(board, CONDITION_PULSE_LOST, PRIORITY_HIGH, reason);
    }
}
