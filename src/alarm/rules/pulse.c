/* A pulse that ends while the probe is on. It may be a cuff, so it starts at medium priority; it may be an arrest, so
 * it climbs to high, and no ECG cancels it. */
#include "alarm/rules/rules.h"

#include <stdio.h>

/* An oximeter that was just put on gets this much longer, since it must first find the pulse. */
static const double FIRST_SEARCH_S = 5;
/* The analyser says "pulseless" about this long after the last pulse. */
static const double NOTICED_AFTER_S = 3.5;
/* A pulse that is gone this soon after a good one stopped; otherwise it was lost in noise first. */
static const double CLEAN_STOP_S = 4.5;
/* A longer stop may be a cuff, and is left to the delay of `pulse-lost`. */
static const double SHORTEST_CUFF_S = 15;
/* After a cuff, the pulse takes up to this long to grow readable again. */
static const double RETURN_AFTER_CUFF_S = 10;
/* A cuff whose reading failed tries again within this time, but only once. */
static const double CUFF_RETRY_S = 90;
enum { MOST_CUFFS_IN_A_ROW = 2 };
/* Samples that are missing for less are lost frames, not a signal that ended. */
static const double BRIEF_LOSS_S = 2;

static struct alert_cause describe(const struct alarm_system *alarms, double onset_s, char *reason, size_t capacity)
{
    struct alert_cause why = cause(CONDITION_PULSE_LOST, SOURCE_PPG, onset_s);
    bool ecg_present = alarms->signals[SOURCE_ECG].state == SIGNAL_GOOD;
    why.title = ecg_present ? CONDITIONS[CONDITION_PULSE_LOST].titles[SOURCE_ECG] : NULL;
    snprintf(reason, capacity, "%s at the finger for %.0f s. Check the patient, then the probe",
             ecg_present ? "ECG present, no pulse" : "No pulse", alarms_now_s(alarms) - onset_s);
    return why;
}

/* On a line that loses too much of the wave, the oximeter's own numbers must do. */
static bool numbers_show_pulse(const struct alarm_system *alarms, const struct signal_status *ppg)
{
    if (!ppg->has_wave)
        return ppg->state == SIGNAL_GOOD;
    return ppg->state == SIGNAL_POOR && alarms_now_s(alarms) - ppg->wave.last_loss_s < BRIEF_LOSS_S &&
           ppg->rate_bpm > 0 && !ppg->reading.artefact;
}

static void follow_pulse(struct alarm_system *alarms, const struct signal_status *ppg)
{
    bool by_numbers = numbers_show_pulse(alarms, ppg);
    double pulse_s = by_numbers ? alarms_now_s(alarms) : ppg->wave.last_beat_s;
    alarms->pulse_gap_s = 0;
    if ((by_numbers || ppg->state == SIGNAL_GOOD) && pulse_s > alarms->last_pulse_s && pulse_s > ppg->present_s) {
        /* It had stopped, and is back before `pulse-lost` was due. */
        if (!by_numbers && alarms->pulse_stopped && pulse_s - alarms->last_pulse_s < SHORTEST_CUFF_S)
            alarms->pulse_gap_s = pulse_s - alarms->last_pulse_s;
        alarms->pulse_stopped = false;
        alarms->last_pulse_s = pulse_s;
    } else if (ppg->state == SIGNAL_OFF) {
        alarms->pulse_stopped = false;
        alarms->last_pulse_s = -INFINITY;
    } else if (ppg->state == SIGNAL_FLAT && alarms_now_s(alarms) - alarms->last_pulse_s < CLEAN_STOP_S) {
        alarms->pulse_stopped = true;
    }
}

/* It takes three pulses in a row, since a stray one is no circulation and must not start the wait again. */
static bool is_pulsing(const struct alarm_system *alarms, const struct signal_status *ppg)
{
    const double *found_s = ppg->found_s;
    return numbers_show_pulse(alarms, ppg) ||
           (ppg->state == SIGNAL_GOOD && alarms_now_s(alarms) - alarms->last_pulse_s < NOTICED_AFTER_S &&
            fmax(found_s[0] - found_s[1], found_s[1] - found_s[2]) < NOTICED_AFTER_S);
}

/* A pulse that had stopped is still absent when the oximeter then fails or switches itself off. */
static bool is_absent(const struct alarm_system *alarms, const struct signal_status *ppg)
{
    if (ppg->state == SIGNAL_LOST)
        return alarms->pulse_absent;
    return ppg->state == SIGNAL_FLAT || (ppg->state == SIGNAL_MISSING && isfinite(alarms->last_pulse_s) &&
                                         alarms_now_s(alarms) - ppg->since_s >= BRIEF_LOSS_S);
}

/* The onset is kept apart from the alert, so that the wait for high priority goes on under the next patient's name. */
static void follow_onset(struct alarm_system *alarms)
{
    const struct alert_manager *alerts = &alarms->alerts;
    double now_s = alarms_now_s(alarms);
    /* In a new signal the analyser may take twice as long, while it waits to compare what could be a first pulse. */
    double earliest_s = isfinite(alarms->last_pulse_s)
                            ? alarms->last_pulse_s
                            : fmin(now_s, alarms->signals[SOURCE_PPG].present_s + NOTICED_AFTER_S);
    if (alerts_is_active(alerts, CONDITION_PULSE_LOST))
        alarms->pulseless_since_s = alerts->slots[CONDITION_PULSE_LOST].alert.onset_s;
    else if (!alerts_is_pending(alerts, CONDITION_PULSE_LOST))
        alarms->pulseless_since_s = fmax(earliest_s, now_s - NOTICED_AFTER_S);
}

static bool has_other_emergency(const struct alarm_system *alarms)
{
    enum signal_state ecg = alarms->signals[SOURCE_ECG].state;
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        if (condition != CONDITION_PULSE_LOST && condition_always_sounds(condition) &&
            alerts_is_active(&alarms->alerts, condition))
            return true;
    return ecg == SIGNAL_FLAT || ecg == SIGNAL_FIBRILLATION;
}

/* A cuff stops a pulse that was there, for a short time, in a patient who shows no other sign of an emergency. */
static bool looks_like_cuff(const struct alarm_system *alarms)
{
    double longest_s = limit(alarms, LIMIT_CUFF_S) + (alarms->pulse_absent ? 0 : RETURN_AFTER_CUFF_S);
    return alarms->flags.cuff_on_probe_arm && isfinite(alarms->last_pulse_s) &&
           alarms->stops_in_a_row <= MOST_CUFFS_IN_A_ROW && !has_other_emergency(alarms) &&
           alarms_now_s(alarms) - alarms->pulseless_since_s < longest_s;
}

/* Also while the signal is unreadable, since only a pulse that is seen again shows that it was the cuff. */
static bool has_outlasted_cuff(const struct alarm_system *alarms)
{
    const struct alert_slot *slot = &alarms->alerts.slots[CONDITION_PULSE_LOST];
    return alerts_is_active(&alarms->alerts, CONDITION_PULSE_LOST) && slot->alert.silence == SILENCE_CUFF &&
           !slot->fading && !looks_like_cuff(alarms);
}

void evaluate_pulse(struct alarm_system *alarms)
{
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    struct alert_manager *alerts = &alarms->alerts;
    if (ppg->state == SIGNAL_NONE)
        return;
    follow_pulse(alarms, ppg);
    alarms->pulse_absent = is_absent(alarms, ppg);
    follow_onset(alarms);

    /* Noise between the silences pauses the delay, and does not restart it. */
    double onset_s = alarms->pulseless_since_s;
    double delay_s = limit(alarms, LIMIT_PULSE_LOST_DELAY_S) + (isfinite(alarms->last_pulse_s) ? 0 : FIRST_SEARCH_S) -
                     (alerts_present_since_s(alerts, CONDITION_PULSE_LOST) - onset_s);
    bool due = alerts_debounce(alerts, CONDITION_PULSE_LOST, presence_of(alarms->pulse_absent, is_pulsing(alarms, ppg)),
                               delay_s);
    bool grave = alarms->pulse_absent && alarms_now_s(alarms) - onset_s >= limit(alarms, LIMIT_PULSE_LOST_HIGH_S);
    if (!due && !grave && !has_outlasted_cuff(alarms))
        return;
    if (due) {
        alarms->stops_in_a_row = onset_s - alarms->last_stop_s < CUFF_RETRY_S ? alarms->stops_in_a_row + 1 : 1;
        alarms->last_stop_s = onset_s;
    }
    char reason[ALERT_REASON_CAPACITY];
    struct alert_cause why = describe(alarms, onset_s, reason, sizeof reason);
    why.at_least = grave ? PRIORITY_HIGH : PRIORITY_LOW;
    why.silence = looks_like_cuff(alarms) ? SILENCE_CUFF : SILENCE_NONE;
    if (due)
        alerts_raise(alerts, why, "%s", reason);
    else if (grave)
        alerts_raise_priority(alerts, why, reason);
    else
        alerts_end_silence(alerts, why, reason);
}
