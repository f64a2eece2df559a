#include "alarm/rules/ventricular_runs.h"

#include "alarm/pulse_check.h"
#include "alarm/rules/rules.h"
#include "base/array.h"
#include "ecg/run_model.h"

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

_Static_assert(COUNT_OF(RUN_WEIGHTS) == RUN_EVIDENCE_COUNT, "the weights are fitted to this evidence");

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

struct ventricular_runs ventricular_runs_find(struct alarm_system *alarms)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    struct ventricular_runs found = {.tachycardia = verified_run(alarms)};
    for (int age = 0; age < signal_new_beats(ecg); age++) {
        struct ventricular_run episode = labelled_episode(ecg, age, (int)limit(alarms, LIMIT_VT_BEATS));
        if (episode.beats > found.vpbs.beats)
            found.vpbs = episode;
        if (episode.beats > found.tachycardia.beats && labels_suffice(alarms, &episode))
            found.tachycardia = episode;
    }
    return found;
}
