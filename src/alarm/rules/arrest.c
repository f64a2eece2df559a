/* Asystole and ventricular fibrillation. Only the ECG claims them, and only a present, good pulse refutes them. */
#include "alarm/rules/rules.h"

#include "alarm/pulse_check.h"

/* A pulse that has not stopped is present while its last good beat is this recent. That bridges ectopic beats and a
 * brief movement of the hand, within the 10 s that an alarm may take. */
static const double PULSE_PRESENT_S = 9;
/* A pulse that went in noise has stopped once nothing like one was seen for this long. */
static const double PULSE_GONE_S = 7;
/* The analyser needs about this much fibrillation to say so. */
static const double FIBRILLATION_FOUND_AFTER_S = 3.5;

static bool pulse_is_present(const struct alarm_system *alarms, double after_s)
{
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    double pulse_s = ppg->wave.last_good_beat_s;
    return (ppg->state == SIGNAL_GOOD || ppg->state == SIGNAL_POOR) && pulse_s > after_s &&
           alarms_now_s(alarms) - pulse_s < PULSE_PRESENT_S;
}

/* An oximeter that has only just started needs a few pulses before it can prove one. */
static bool pulse_is_awaited(const struct alarm_system *alarms, double onset_s)
{
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    return ppg->has_wave && ppg->state == SIGNAL_GOOD && ppg->wave.last_good_beat_s < ppg->present_s &&
           alarms_may_wait(alarms, fmin(onset_s, ppg->present_s));
}

static enum presence arrest_presence(const struct alarm_system *alarms, bool shown, double onset_s, bool ruled_out)
{
    if (!shown)
        return ruled_out || pulse_is_present(alarms, -INFINITY) ? ABSENT : UNKNOWN;
    if (pulse_is_present(alarms, onset_s + PULSE_LAG_S))
        return ABSENT;
    return pulse_is_awaited(alarms, onset_s) ? UNKNOWN : PRESENT;
}

/* Noise could hide beats, but not when the pulse has stopped as well. */
static bool silence_counts(const struct alarm_system *alarms)
{
    enum signal_state ecg = alarms->signals[SOURCE_ECG].state;
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    bool long_gone = isfinite(alarms->last_pulse_s) && alarms_now_s(alarms) - ppg->wave.last_beat_s >= PULSE_GONE_S;
    return ecg == SIGNAL_FLAT || ecg == SIGNAL_GOOD ||
           (ecg == SIGNAL_POOR && ppg->state == SIGNAL_FLAT && (alarms->pulse_stopped || long_gone));
}

void evaluate_arrest(struct alarm_system *alarms)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    struct alert_manager *alerts = &alarms->alerts;
    double silent_since_s = ecg->wave.last_beat_s > ecg->present_s ? ecg->wave.last_beat_s : ecg->present_s;
    double silent_s = ecg->wave.searched_s - silent_since_s;
    bool silent = signal_silence_s(ecg) >= limit(alarms, LIMIT_ASYSTOLE_S) && silence_counts(alarms);
    bool fibrillating = ecg->state == SIGNAL_FIBRILLATION;
    bool beating = ecg->state == SIGNAL_GOOD && ecg->wave.last_beat_s > ecg->present_s;

    enum presence asystole = arrest_presence(alarms, silent, silent_since_s, beating || fibrillating);
    if (alerts_debounce(alerts, CONDITION_ASYSTOLE, asystole, 0))
        alerts_raise(alerts, cause(CONDITION_ASYSTOLE, SOURCE_ECG, silent_since_s),
                     "No heartbeat on the ECG for %.0f s", silent_s);
    double onset_s = ecg->since_s - FIBRILLATION_FOUND_AFTER_S;
    if (alerts_debounce(alerts, CONDITION_VF, arrest_presence(alarms, fibrillating, onset_s, beating || silent), 0))
        alerts_raise(alerts, cause(CONDITION_VF, SOURCE_ECG, fmax(onset_s, ecg->present_s)),
                     "The ECG shows fibrillation or flutter waves and no normal beats");
}
