/* Ventricular tachycardia, and the runs that are too short or too slow for it. Only the ECG claims them. */
#include "alarm/rules/rules.h"

#include "alarm/pulse_check.h"
#include "base/array.h"
#include "ecg/run_model.h"

#include <stdio.h>
#include <string.h>

enum { VPB_RUN_BEATS = 3 };
/* The VT verifier cannot follow a polymorphic run, so labels alone count too. In noise it takes this many more. */
enum { NOISY_EXTRA_BEATS = 2 };
/* A beat's time and the VT verifier's middle of the same complex differ by less than this. */
static const double SAME_COMPLEX_S = 0.15;
/* Like complexes lie the same way after their beats, to within this. */
static const double SAME_LAG_S = 0.04;
/* A run often begins or ends with a beat of another shape, at up to this many of its intervals. */
static const double ADJOINING_INTERVALS = 1.5;
/* A run may also stutter: ventricular beats this close, with no normal one between, belong to it. */
static const double LONGEST_VENTRICULAR_STEP_S = 1;
/* Pulses reach the finger and pass the oximeter's filters within about this. */
static const double PULSE_DELAY_S = 0.8;
/* With no normal beat to compare, a wide rhythm may be a bundle branch block. Above this rate that is unlikely. */
static const float UNLIKELY_BLOCK_BPM = 130;
/* The shapes alone must show a tachycardia for this long, unless it is that fast. */
static const double WIDE_DELAY_S = 1.5;

_Static_assert(COUNT_OF(RUN_WEIGHTS) == RUN_EVIDENCE_COUNT, "the weights are fitted to this evidence");

struct ventricular_run {
    int beats;
    double onset_s;
    double rate_bpm;
};

/* The V labels in a row that end at this beat, and the rate of the last `most` of them. */
static struct ventricular_run labelled_episode(const struct signal_status *ecg, int age, int most)
{
    int beats = 0;
    while (age + beats < signal_beat_count(ecg) && signal_beat(ecg, age + beats)->label == BEAT_V)
        if (signal_beat(ecg, age + beats++)->after_gap)
            break;
    if (beats < VPB_RUN_BEATS)
        return (struct ventricular_run){0};
    int intervals = (beats < most ? beats : most) - 1;
    double span_s = signal_beat(ecg, age)->t_s - signal_beat(ecg, age + intervals)->t_s;
    return (struct ventricular_run){beats, signal_beat(ecg, age + beats - 1)->t_s, 60 * intervals / span_s};
}

static bool pulse_is_unmoved(const struct alarm_system *alarms, double first_s, double last_s, double interval_s)
{
    float pulse_s = pulse_check_steady_interval_s(&alarms->signals[SOURCE_PPG], first_s, last_s + PULSE_DELAY_S);
    return fabs(pulse_s / interval_s - 1) > PULSE_SAME_RATE_SHARE;
}

/* The abnormal beats that carry the run on from `edge_s`, towards newer beats (+1) or older ones (-1). */
static int adjoining_beats(const struct signal_status *ecg, double edge_s, int direction, double interval_s)
{
    int count = 0;
    for (int i = 0, beats = signal_beat_count(ecg); i < beats; i++) {
        const struct recent_beat *beat = signal_beat(ecg, direction > 0 ? beats - 1 - i : i);
        double step_s = direction * (beat->t_s - edge_s);
        if (step_s < SAME_COMPLEX_S)
            continue;
        bool ventricular = beat->label == BEAT_V && step_s < LONGEST_VENTRICULAR_STEP_S;
        bool doubtful = !count && beat->label != BEAT_N && !beat->paced && step_s < ADJOINING_INTERVALS * interval_s;
        if (!ventricular && !doubtful)
            break;
        count++;
        edge_s = beat->t_s;
    }
    return count;
}

/* How long after the latest abnormal beat a complex of the run comes. */
static double lag_s(const struct signal_status *ecg, double complex_s)
{
    for (int age = 0; age < signal_beat_count(ecg); age++) {
        const struct recent_beat *beat = signal_beat(ecg, age);
        if (beat->t_s < complex_s + SAME_LAG_S)
            return beat->label == BEAT_N ? NAN : complex_s - beat->t_s;
    }
    return NAN;
}

/* The VT verifier may have followed the T waves, which would count the first beat twice. */
static void move_onto_beats(const struct signal_status *ecg, struct run *run, double interval_s)
{
    double first_lag_s = lag_s(ecg, run->first_s), last_lag_s = lag_s(ecg, run->last_s);
    if (fabs(first_lag_s - last_lag_s) < SAME_LAG_S && first_lag_s < interval_s - SAME_COMPLEX_S / 2) {
        run->first_s -= first_lag_s;
        run->last_s -= last_lag_s;
    }
}

/* Adds what the analysers say to the run's evidence, and the abnormal beats that adjoin it to its length. */
static struct ventricular_run complete(const struct alarm_system *alarms, struct run *run)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    double interval_s = (run->last_s - run->first_s) / (run->complexes - 1);
    move_onto_beats(ecg, run, interval_s);
    int adjoining =
        adjoining_beats(ecg, run->first_s, -1, interval_s) + adjoining_beats(ecg, run->last_s, 1, interval_s);
    struct ventricular_run episode = {run->complexes + adjoining, run->first_s, 60 / interval_s};
    int ventricular = 0;
    for (int age = 0; age < signal_beat_count(ecg); age++) {
        const struct recent_beat *beat = signal_beat(ecg, age);
        ventricular +=
            beat->label == BEAT_V && fmax(run->first_s - beat->t_s, beat->t_s - run->last_s) < SAME_COMPLEX_S;
    }
    run->evidence[RUN_VENTRICULAR] = fminf((float)ventricular / run->complexes, 1);
    run->evidence[RUN_STEADY_PULSE] = pulse_is_unmoved(alarms, run->first_s, run->last_s, interval_s);
    return episode;
}

static float log_odds(const struct run *run)
{
    float sum = RUN_BIAS;
    for (int i = 0; i < RUN_EVIDENCE_COUNT; i++)
        sum += RUN_WEIGHTS[i] * run->evidence[i];
    return sum;
}

/* False while the run must wait for labels that could still change the decision. */
static bool decide(struct alarm_system *alarms, struct run *run, struct ventricular_run *accepted)
{
    struct ventricular_run episode = complete(alarms, run);
    bool may_wait = alarms_may_wait(alarms, run->first_s);
    bool pulse_due = may_wait && pulse_check_is_due(&alarms->signals[SOURCE_PPG], run->last_s + PULSE_DELAY_S);
    bool beats_due = may_wait && !signal_is_labelled_to(&alarms->signals[SOURCE_ECG], run->last_s + SAME_COMPLEX_S);
    float at_least = log_odds(run) + (pulse_due ? RUN_WEIGHTS[RUN_STEADY_PULSE] : 0);
    bool certain = at_least > 0 && episode.beats >= limit(alarms, LIMIT_VT_BEATS);
    if ((pulse_due || beats_due) && !certain)
        return false;
    if (alarms->observe_run)
        alarms->observe_run(run);
    /* Flutter is left to the rule for fibrillation, which lets a good pulse refute it. */
    bool flutter = episode.rate_bpm > ECG_FASTEST_VT_BPM && alarms->signals[SOURCE_ECG].state == SIGNAL_FIBRILLATION;
    if (certain && !flutter && episode.rate_bpm > limit(alarms, LIMIT_VT_BPM))
        *accepted = episode;
    return true;
}

void alarms_add_run(struct alarm_system *alarms, const struct run *run)
{
    /* Until it has a normal beat to leave out, the VT verifier finds a run in any narrow tachycardia. */
    if (!run->compared && alarms->signals[SOURCE_ECG].wave.morphology.narrow)
        return;
    if (alarms->run_count == MOST_WAITING_RUNS)
        memmove(alarms->runs, alarms->runs + 1, --alarms->run_count * sizeof *run);
    alarms->runs[alarms->run_count++] = *run;
}

static struct ventricular_run verified_run(struct alarm_system *alarms)
{
    struct ventricular_run accepted = {0};
    int waiting = 0;
    for (int i = 0; i < alarms->run_count; i++)
        if (!decide(alarms, &alarms->runs[i], &accepted))
            alarms->runs[waiting++] = alarms->runs[i];
    alarms->run_count = waiting;
    return accepted;
}

static bool labels_suffice(const struct alarm_system *alarms, const struct ventricular_run *episode)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    int least = (int)limit(alarms, LIMIT_VT_BEATS) + (episode->onset_s > ecg->doubt_s ? 0 : NOISY_EXTRA_BEATS);
    return episode->beats >= least && episode->rate_bpm > limit(alarms, LIMIT_VT_BPM) &&
           !pulse_is_unmoved(alarms, episode->onset_s - PULSE_DELAY_S, episode->onset_s + PULSE_DELAY_S,
                             60 / episode->rate_bpm);
}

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
               ppg->rate_bpm < limit_bpm;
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
    struct ventricular_run vt = verified_run(alarms), vpbs = {0};
    for (int age = 0; age < signal_new_beats(ecg); age++) {
        struct ventricular_run episode = labelled_episode(ecg, age, (int)limit(alarms, LIMIT_VT_BEATS));
        if (episode.beats > vpbs.beats && has_changed_since(ecg, episode.onset_s))
            vpbs = episode;
        if (episode.beats > vt.beats && labels_suffice(alarms, &episode))
            vt = episode;
    }
    if (!alarms->flags.usual_wide_qrs)
        alarms->wide_unexplained_s = alarms_now_s(alarms);
    float wide_bpm = wide_rate_bpm(alarms);
    double grave_bpm = alarms->flags.usual_wide_qrs ? limit(alarms, LIMIT_EXTREME_TACHY_BPM) : UNLIKELY_BLOCK_BPM;
    if (vt.beats && (has_changed_since(ecg, vt.onset_s) || vt.rate_bpm > grave_bpm))
        evaluate_run(alarms, &vt);
    else if (wide_bpm)
        evaluate_wide_rhythm(alarms, wide_bpm);
    else
        alerts_debounce(alerts, CONDITION_VT,
                        presence_of(false, !alerts_is_active(alerts, CONDITION_VT) || has_recovered(alarms)), 0);
    if (alerts_debounce(alerts, CONDITION_VPB_RUN, presence_of(vpbs.beats, ecg->state == SIGNAL_GOOD), 0))
        alerts_raise(alerts, cause(CONDITION_VPB_RUN, SOURCE_ECG, vpbs.onset_s), "%d or more VPBs in a row at %.0f/min",
                     vpbs.beats, vpbs.rate_bpm);
}
