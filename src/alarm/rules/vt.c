/* Ventricular tachycardia, and the runs that are too short or too slow for it. Only the ECG claims them. */
#include "alarm/rules/rules.h"

#include "alarm/rules/ventricular_runs.h"

#include <stdio.h>

/* With no normal beat to compare, a wide rhythm may be a bundle branch block. Above this rate that is unlikely. */
static const float UNLIKELY_BLOCK_BPM = 130;
/* The shapes alone must show a tachycardia for this long, unless it is that fast. */
static const double WIDE_DELAY_S = 1.5;
/* While a VT goes on, a run is found at least this often. */
static const double RUNS_APART_S = 3;
/* The reason of `vpb-run` is updated for a run that is this much longer. */
static const double RUN_STEP_BEATS = 2;

/* The beats since then differ from a normal beat of this patient. Otherwise their labels are only a guess. */
static bool has_changed_since(const struct signal_status *ecg, double onset_s)
{
    return ecg->wave.morphology.has_normal || ecg->wave.morphology.changed_s >= onset_s;
}

static bool is_paced(const struct alarm_system *alarms)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    return alarms->flags.paced && ecg->beat_count && signal_beat(ecg, 0)->paced;
}

/* The rate of a rhythm that is wide and fast, and that staff have not explained; else 0. */
static float wide_rate_bpm(const struct alarm_system *alarms)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    if (ecg->state != SIGNAL_GOOD || !(ecg->wave.wide_and_fast || ecg->wave.monomorphic_bpm))
        return 0;
    bool explained =
        (alarms->flags.usual_wide_qrs || is_paced(alarms)) && ecg->wave.morphology.changed_s < ecg->wave.last_beat_s;
    return ecg->rate_bpm > limit(alarms, explained ? LIMIT_EXTREME_TACHY_BPM : LIMIT_VT_BPM) ? ecg->rate_bpm : 0;
}

/* An analyser that started during the tachycardia takes it for the normal beat, so normal labels prove nothing. */
static bool has_recovered(const struct alarm_system *alarms)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG], *ppg = &alarms->signals[SOURCE_PPG];
    const struct alert *alert = &alarms->alerts.slots[CONDITION_VT].alert;
    double limit_bpm = limit(alarms, LIMIT_VT_BPM);
    if (ecg->state != SIGNAL_GOOD)
        return !ecg->wave.wide_and_fast && !ecg->wave.monomorphic_bpm && ppg->state == SIGNAL_GOOD &&
               ppg->rate_bpm < limit_bpm && alarms->last_pulse_s > alarms->last_vt_s;
    bool explained_since = alarms->flags.usual_wide_qrs && alarms->wide_unexplained_s >= alert->raised_s;
    return ecg->rate_bpm <= limit_bpm || ecg->wave.morphology.narrow ||
           ecg->wave.morphology.normal_since_s < alert->onset_s || explained_since;
}

static void raise_vt(struct alarm_system *alarms, struct alert_cause why, const char *reason)
{
    if (alerts_is_active(&alarms->alerts, CONDITION_VT))
        alerts_raise_priority(&alarms->alerts, why, reason);
    else
        alerts_raise(&alarms->alerts, why, "%s", reason);
}

static void evaluate_run(struct alarm_system *alarms, const struct ventricular_run *run)
{
    char reason[ALERT_REASON_CAPACITY];
    struct alert_cause why = cause(CONDITION_VT, SOURCE_ECG, run->onset_s);
    why.at_least = PRIORITY_HIGH;
    snprintf(reason, sizeof reason, "%d or more ventricular beats in a row at %.0f/min", run->beats, run->rate_bpm);
    alerts_debounce(&alarms->alerts, CONDITION_VT, PRESENT, 0);
    raise_vt(alarms, why, reason);
}

/* An admit has taken the alert of a VT that goes on. The new patient's must not wait for the next run to be found. */
static bool is_handed_over(const struct alarm_system *alarms)
{
    return alerts_is_pending(&alarms->alerts, CONDITION_VT) && alarms_now_s(alarms) - alarms->last_vt_s < RUNS_APART_S;
}

/* It is VT if it is very fast, if it has taken the place of another shape, or if it makes no pulse. */
static void evaluate_wide_rhythm(struct alarm_system *alarms, float rate_bpm)
{
    struct alert_manager *alerts = &alarms->alerts;
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    bool very_fast = rate_bpm > UNLIKELY_BLOCK_BPM;
    if (!alerts_debounce(alerts, CONDITION_VT, PRESENT, very_fast ? 0 : WIDE_DELAY_S) &&
        !alerts_is_active(alerts, CONDITION_VT))
        return;
    char reason[ALERT_REASON_CAPACITY];
    struct alert_cause why = cause(CONDITION_VT, SOURCE_ECG, NAN);
    bool pulseless = alerts_is_active(alerts, CONDITION_PULSE_LOST) && alarms->pulse_absent;
    if (very_fast || pulseless || ecg->wave.morphology.changed_s >= ecg->wave.last_beat_s) {
        why.at_least = PRIORITY_HIGH;
        snprintf(reason, sizeof reason, "Wide complexes at %.0f/min%s", rate_bpm, pulseless ? ", and no pulse" : "");
    } else {
        why.uncertain = true;
        why.title = "Wide fast rhythm, possible VT";
        snprintf(reason, sizeof reason,
                 "Wide complexes at %.0f/min, and no normal beat to compare. Check the patient. "
                 "If this is the usual beat, mark the patient as having a wide QRS",
                 rate_bpm);
    }
    raise_vt(alarms, why, reason);
}

void evaluate_vt(struct alarm_system *alarms)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    struct alert_manager *alerts = &alarms->alerts;
    struct ventricular_runs runs = ventricular_runs_find(alarms);
    struct ventricular_run vt = runs.tachycardia, vpbs = runs.vpbs;
    if (!alarms->flags.usual_wide_qrs)
        alarms->wide_unexplained_s = alarms_now_s(alarms);
    float wide_bpm = wide_rate_bpm(alarms);
    double grave_bpm = alarms->flags.usual_wide_qrs ? limit(alarms, LIMIT_EXTREME_TACHY_BPM) : UNLIKELY_BLOCK_BPM;
    if (vt.beats && (has_changed_since(ecg, vt.onset_s) || vt.rate_bpm > grave_bpm)) {
        alarms->last_vt = vt;
        alarms->last_vt_s = alarms_now_s(alarms);
        evaluate_run(alarms, &vt);
    } else if (is_handed_over(alarms)) {
        evaluate_run(alarms, &alarms->last_vt);
    } else if (wide_bpm) {
        evaluate_wide_rhythm(alarms, wide_bpm);
    } else {
        alerts_debounce(alerts, CONDITION_VT,
                        presence_of(false, !alerts_is_active(alerts, CONDITION_VT) || has_recovered(alarms)), 0);
    }
    bool vpb_run = vpbs.beats && has_changed_since(ecg, vpbs.onset_s);
    alerts_debounce(alerts, CONDITION_VPB_RUN, presence_of(vpb_run, ecg->state == SIGNAL_GOOD), 0);
    if (vpb_run)
        alerts_raise_or_update(alerts, cause(CONDITION_VPB_RUN, SOURCE_ECG, vpbs.onset_s), vpbs.beats, RUN_STEP_BEATS,
                               "%d or more VPBs in a row at %.0f/min", vpbs.beats, vpbs.rate_bpm);
}
