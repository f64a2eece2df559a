/* Asystole and ventricular fibrillation. Only the ECG claims them, and only a present, good pulse refutes them. */
#include "alarm/rules/rules.h"

#include "alarm/pulse_check.h"

/* A pulse is present while its last beat is this recent. That bridges ectopic beats and a brief movement of the hand,
 * within the 10 s that an alarm may take. */
static const double PULSE_PRESENT_S = 9;
/* For this long after a plain pulse has shown the ECG to be at fault, any readable pulse keeps that proof up. */
static const double PROOF_LASTS_S = 30;
/* A slow pulse reads as none for a moment, so such a proof outlasts it by this much. */
static const double SLOW_PULSE_S = 5;
/* While readable pulses keep coming, an arrest waits until this long after its onset for a plain one. */
static const double AWAIT_PULSE_S = 9;
/* Pulses keep coming if the last is this recent. */
static const double PULSES_COMING_S = 2.5;
/* A pulse that went in noise has stopped once nothing like one was seen for this long. */
static const double PULSE_GONE_S = 7;
/* The analyser needs about this much fibrillation to say so. */
static const double FIBRILLATION_FOUND_AFTER_S = 3.5;
/* Fine fibrillation reads as noise for up to this long at a time. */
static const double FIBRILLATION_LAPSE_S = 5;
/* P waves and pacing spikes come at least this often. */
static const double FALSE_QRS_WITHIN_S = 3;

static bool pulse_is_present(const struct alarm_system *alarms, double after_s)
{
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    double plain_s = ppg->wave.last_good_beat_s;
    return (ppg->state == SIGNAL_GOOD || ppg->state == SIGNAL_POOR) && plain_s > after_s &&
           alarms_now_s(alarms) - plain_s < PULSE_PRESENT_S;
}

static bool pulse_goes_on(const struct alarm_system *alarms, double after_s)
{
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    double now_s = alarms_now_s(alarms), plain_s = ppg->wave.last_good_beat_s;
    return signal_is_connected(ppg) && plain_s > after_s && now_s - plain_s < PROOF_LASTS_S &&
           now_s - alarms->last_pulse_s < (ppg->state == SIGNAL_FLAT ? SLOW_PULSE_S : PULSE_PRESENT_S);
}

/* It takes a few pulses in a row to prove one, also for an oximeter that has only just started. */
static bool pulse_is_awaited(const struct alarm_system *alarms, double onset_s)
{
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    double now_s = alarms_now_s(alarms);
    if (!ppg->has_wave || (ppg->state != SIGNAL_GOOD && ppg->state != SIGNAL_POOR) || alarms->ending)
        return false;
    if (ppg->wave.last_beat_s > onset_s + PULSE_LAG_S && now_s - ppg->wave.last_beat_s < PULSES_COMING_S)
        return now_s - onset_s < AWAIT_PULSE_S;
    return ppg->state == SIGNAL_GOOD && ppg->wave.last_good_beat_s < ppg->present_s &&
           alarms_may_wait(alarms, fmin(onset_s, ppg->present_s));
}

static enum presence arrest_presence(const struct alarm_system *alarms, enum condition condition, bool shown,
                                     double onset_s, bool ruled_out)
{
    if (!shown)
        return ruled_out || pulse_is_present(alarms, -INFINITY) ? ABSENT : UNKNOWN;
    if (pulse_is_present(alarms, onset_s + PULSE_LAG_S))
        return ABSENT;
    if (alerts_is_active(&alarms->alerts, condition))
        return PRESENT;
    return pulse_goes_on(alarms, onset_s + PULSE_LAG_S) || pulse_is_awaited(alarms, onset_s) ? UNKNOWN : PRESENT;
}

/* Noise could hide beats, but not when the pulse has stopped as well, nor where P waves or pacing spikes show. */
static bool silence_counts(const struct alarm_system *alarms, bool false_qrs)
{
    enum signal_state ecg = alarms->signals[SOURCE_ECG].state;
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    bool long_gone = isfinite(alarms->last_pulse_s) && alarms_now_s(alarms) - ppg->wave.last_beat_s >= PULSE_GONE_S;
    bool pulse_stopped = ppg->state == SIGNAL_FLAT && (alarms->pulse_stopped || long_gone);
    /* During VF, the noise is most likely the VF itself. */
    bool through_noise = (pulse_stopped || false_qrs) && !alerts_is_active(&alarms->alerts, CONDITION_VF);
    return ecg == SIGNAL_FLAT || ecg == SIGNAL_GOOD || (ecg == SIGNAL_POOR && through_noise);
}

/* The oximeter finds the pulse some seconds after the ECG shows beats. If the arrest ended sooner, the `pulse-lost`
 * that it hides would sound as a new emergency. */
static bool pulse_is_overdue(const struct alarm_system *alarms)
{
    const struct alert_manager *alerts = &alarms->alerts;
    return alerts_is_active(alerts, CONDITION_PULSE_LOST) && !alerts->slots[CONDITION_PULSE_LOST].fading &&
           alarms_now_s(alarms) - alarms->signals[SOURCE_ECG].since_s < limit(alarms, LIMIT_PULSE_LOST_DELAY_S);
}

/* It takes three beats in a row, since one or two stray complexes are no rhythm. */
static bool heart_beats(const struct alarm_system *alarms)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    const double *found_s = ecg->found_s;
    double longest_s = limit(alarms, LIMIT_ASYSTOLE_S);
    bool in_a_row =
        found_s[0] > ecg->present_s && found_s[0] - found_s[1] < longest_s && found_s[1] - found_s[2] < longest_s;
    return ecg->state == SIGNAL_GOOD && (in_a_row || ecg->wave.monomorphic_bpm) && !pulse_is_overdue(alarms);
}

void evaluate_arrest(struct alarm_system *alarms)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    struct alert_manager *alerts = &alarms->alerts;
    double silent_since_s = fmax(ecg->wave.last_beat_s, ecg->present_s);
    bool false_qrs = ecg->wave.last_false_qrs_s > fmax(silent_since_s, ecg->wave.searched_s - FALSE_QRS_WITHIN_S);
    bool silent = signal_silence_s(ecg) >= limit(alarms, LIMIT_ASYSTOLE_S) && silence_counts(alarms, false_qrs);
    bool fibrillating = ecg->state == SIGNAL_FIBRILLATION, beating = heart_beats(alarms);

    enum presence asystole =
        arrest_presence(alarms, CONDITION_ASYSTOLE, silent, silent_since_s, beating || fibrillating);
    if (alerts_debounce(alerts, CONDITION_ASYSTOLE, asystole, 0))
        alerts_raise(alerts, cause(CONDITION_ASYSTOLE, SOURCE_ECG, silent_since_s),
                     "No heartbeat on the ECG for %.0f s%s", ecg->wave.searched_s - silent_since_s,
                     false_qrs ? ", only P waves or pacing spikes" : "");

    /* Fibrillation waves pass for wide beats now and then, above all to an analyser that has just started. */
    bool organised =
        beating && (alerts_is_active(alerts, CONDITION_VT) || !(ecg->wave.wide_and_fast || ecg->wave.learning));
    double onset_s = ecg->since_s - FIBRILLATION_FOUND_AFTER_S;
    if (fibrillating)
        alarms->last_fibrillation_s = alarms_now_s(alarms);
    /* An admit has taken the alert during a lapse. The new patient's must not wait for its end. */
    bool handed_over = alerts_is_pending(alerts, CONDITION_VF) && ecg->state == SIGNAL_POOR &&
                       alarms_now_s(alarms) - alarms->last_fibrillation_s < FIBRILLATION_LAPSE_S;
    enum presence vf = arrest_presence(alarms, CONDITION_VF, fibrillating || handed_over, onset_s, organised || silent);
    if (alerts_debounce(alerts, CONDITION_VF, vf, 0))
        alerts_raise(alerts, cause(CONDITION_VF, SOURCE_ECG, fmax(onset_s, ecg->present_s)),
                     "The ECG shows fibrillation or flutter waves and no normal beats");
}
