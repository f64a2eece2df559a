/* Rates beyond their limits, and pauses. From a pulse they are worded as what was seen, never as a diagnosis. */
#include "alarm/rules/rules.h"

#include "alarm/bradycardia.h"
#include "alarm/pulse_check.h"

/* An alert lasts until the rate is this far back inside its limit. */
static const double RATE_HYSTERESIS_BPM = 3;
/* A rate within this share of its limit hovers there. In AF the shown rate wanders by about that much. */
static const double NEAR_SHARE = 0.15;
/* Its reason is updated when it gets this much worse. */
static const double RATE_STEP_BPM = 8, PAUSE_STEP_S = 0.5;
/* The shown rate raises an extreme alert after this long, where the beats themselves are too doubtful or absent. */
static const double EXTREME_SHOWN_S = 4;
/* The shown rate rests on the beats of about this long. */
static const double SHOWN_SPAN_S = 8;
/* Clean pulses this much faster than the ECG's beats show that it missed some. */
static const float MISSED_BEATS_FACTOR = 1.3F;
/* Extreme tachycardia is the mean of this many intervals, of which a few may be doubtful. */
enum { FAST_INTERVALS = 12, MOST_DOUBTFUL = 2 };

/* With more pulses than this in the ECG's pause, some doubtful ones among them do not matter: the heart went on. */
enum { MOST_PULSES_AROUND_PAUSE = 5 };

enum side { LOW = -1, HIGH = 1 };

static const char *rate_phrase(enum source source, enum side side)
{
    if (source == SOURCE_ECG)
        return side == LOW ? "Low heart rate" : "High heart rate";
    return side == LOW ? "Low pulse rate" : "High pulse rate";
}

static void raise_rate_alert(struct alarm_system *alarms, struct alert_cause why, enum limit which, enum side side,
                             double rate_bpm)
{
    alerts_raise_or_update(&alarms->alerts, why, side * rate_bpm, RATE_STEP_BPM, "%s: %.0f/min, limit %.0f",
                           rate_phrase(why.source, side), rate_bpm, limit(alarms, which));
}

static bool pulse_shows_more_beats(const struct alarm_system *alarms, double from_s, double to_s, float rate_bpm)
{
    return alarms->lead == SOURCE_ECG &&
           pulse_check_rate_bpm(&alarms->signals[SOURCE_PPG], from_s, to_s) > MISSED_BEATS_FACTOR * rate_bpm;
}

static enum presence shown_rate_beyond(const struct alarm_system *alarms, enum condition condition, enum limit which,
                                       enum side side)
{
    float rate_bpm = alarms->signals[alarms->lead].rate_bpm;
    /* Half a beat, so that the rounded number on the screen is beyond the limit too. */
    double margin_bpm = alerts_is_active(&alarms->alerts, condition) ? -RATE_HYSTERESIS_BPM : 0.5;
    double beyond_bpm = side * (rate_bpm - limit(alarms, which));
    if (!(beyond_bpm > margin_bpm))
        return isnan(rate_bpm) ? UNKNOWN : -beyond_bpm < NEAR_SHARE * limit(alarms, which) ? NEAR : ABSENT;
    double now_s = alarms_now_s(alarms);
    return presence_of(side == HIGH || !pulse_shows_more_beats(alarms, now_s - SHOWN_SPAN_S, now_s, rate_bpm), true);
}

static void evaluate_shown_rate(struct alarm_system *alarms, enum condition condition, enum limit which, enum side side,
                                double delay_s)
{
    enum presence presence = shown_rate_beyond(alarms, condition, which, side);
    alerts_follow_limit(&alarms->alerts, condition, limit(alarms, which));
    if (alerts_debounce(&alarms->alerts, condition, presence, delay_s) ||
        (presence == PRESENT && alerts_is_active(&alarms->alerts, condition)))
        raise_rate_alert(alarms, cause(condition, alarms->lead, NAN), which, side,
                         alarms->signals[alarms->lead].rate_bpm);
}

/* If the bradycardia began while the ECG was unreadable, use the PPG's rate, unless the first ECG interval shows a
 * faster one. */
static bool ecg_missed_the_start(const struct signal_status *ecg, const struct bradycardia *slow_pulse)
{
    bool faster = ecg->found_s[1] > ecg->doubt_s &&
                  60 / (ecg->found_s[0] - ecg->found_s[1]) > MISSED_BEATS_FACTOR * slow_pulse->rate_bpm;
    return !isnan(slow_pulse->rate_bpm) && slow_pulse->from_s - PULSE_LAG_S < ecg->doubt_s && !faster;
}

static bool bradycardia_stands(const struct alarm_system *alarms, const struct bradycardia *slow)
{
    if (isnan(slow->rate_bpm) || pulse_shows_more_beats(alarms, slow->from_s, slow->to_s, slow->rate_bpm))
        return false;
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    bool pulse_agrees = MISSED_BEATS_FACTOR * ppg->long_interval_s > 60 / slow->rate_bpm;
    return alarms->lead == SOURCE_PPG || pulse_agrees || !alarms_may_wait(alarms, slow->from_s) ||
           !pulse_check_is_due(ppg, (slow->from_s + slow->to_s) / 2);
}

static void evaluate_extreme_brady(struct alarm_system *alarms)
{
    double limit_bpm = limit(alarms, LIMIT_EXTREME_BRADY_BPM);
    enum source source = alarms->lead;
    struct bradycardia slow = bradycardia_find(&alarms->signals[source], limit_bpm, alarms_now_s(alarms));
    bool stands = bradycardia_stands(alarms, &slow);
    if (!stands && source == SOURCE_ECG) {
        source = SOURCE_PPG;
        slow = bradycardia_find(&alarms->signals[source], limit_bpm, alarms_now_s(alarms));
        stands = ecg_missed_the_start(&alarms->signals[SOURCE_ECG], &slow);
    }
    if (!stands) {
        evaluate_shown_rate(alarms, CONDITION_EXTREME_BRADY, LIMIT_EXTREME_BRADY_BPM, LOW, EXTREME_SHOWN_S);
        return;
    }
    struct alert_cause why = cause(CONDITION_EXTREME_BRADY, source, slow.from_s);
    alerts_debounce(&alarms->alerts, CONDITION_EXTREME_BRADY, PRESENT, 0);
    if (isnan(slow.earlier_bpm))
        raise_rate_alert(alarms, why, LIMIT_EXTREME_BRADY_BPM, LOW, slow.rate_bpm);
    else
        alerts_raise_or_update(&alarms->alerts, why, -slow.rate_bpm, RATE_STEP_BPM,
                               "%s: it fell from %.0f to %.0f/min, limit %.0f", rate_phrase(why.source, LOW),
                               slow.earlier_bpm, slow.rate_bpm, limit_bpm);
}

/* Of the intervals that end at this beat, or NAN unless they can be trusted. */
static float fast_rate_bpm(const struct signal_status *signal, int age, double limit_bpm)
{
    if (age + FAST_INTERVALS >= signal_beat_count(signal))
        return NAN;
    float rate_bpm =
        60 * FAST_INTERVALS / (signal_beat(signal, age)->t_s - signal_beat(signal, age + FAST_INTERVALS)->t_s);
    if (!(rate_bpm > limit_bpm + 0.5))
        return NAN;
    int doubtful = 0;
    for (int i = age; i < age + FAST_INTERVALS; i++) {
        const struct recent_beat *beat = signal_beat(signal, i);
        /* Noise makes extra beats, and they look ectopic. */
        doubtful += recent_beat_is_unreadable(beat) || beat->pulseless ||
                    ((beat->label == BEAT_V || beat->label == BEAT_S) && beat->t_s <= signal->doubt_s);
    }
    bool lenient = signal->source == SOURCE_ECG && signal->state == SIGNAL_GOOD;
    return doubtful <= (lenient ? MOST_DOUBTFUL : 0) ? rate_bpm : NAN;
}

static void evaluate_extreme_tachy(struct alarm_system *alarms)
{
    const struct signal_status *lead = &alarms->signals[alarms->lead];
    for (int age = 0; age < signal_new_beats(lead); age++) {
        float rate_bpm = fast_rate_bpm(lead, age, limit(alarms, LIMIT_EXTREME_TACHY_BPM));
        if (isnan(rate_bpm))
            continue;
        alerts_debounce(&alarms->alerts, CONDITION_EXTREME_TACHY, PRESENT, 0);
        raise_rate_alert(alarms,
                         cause(CONDITION_EXTREME_TACHY, lead->source, signal_beat(lead, age + FAST_INTERVALS)->t_s),
                         LIMIT_EXTREME_TACHY_BPM, HIGH, rate_bpm);
        return;
    }
    evaluate_shown_rate(alarms, CONDITION_EXTREME_TACHY, LIMIT_EXTREME_TACHY_BPM, HIGH, EXTREME_SHOWN_S);
}

static bool ends_pause(const struct alarm_system *alarms, const struct signal_status *signal,
                       const struct recent_beat *beat)
{
    double from_s = beat->t_s - beat->interval_s;
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    if (!(beat->interval_s >= limit(alarms, LIMIT_PAUSE_S) && from_s > signal->doubt_s))
        return false;
    return signal->source == SOURCE_PPG ||
           !(pulse_check_saw_pulse(ppg, from_s, beat->t_s) ||
             pulse_check_rate_bpm(ppg, from_s, beat->t_s) * beat->interval_s / 60 > MOST_PULSES_AROUND_PAUSE);
}

static float labelled_pause_s(const struct alarm_system *alarms, const struct signal_status *lead, double *from_s)
{
    for (int age = 0; age < signal_new_beats(lead); age++) {
        const struct recent_beat *beat = signal_beat(lead, age);
        *from_s = beat->t_s - beat->interval_s;
        if (ends_pause(alarms, lead, beat))
            return beat->interval_s;
    }
    return 0;
}

static void evaluate_pause(struct alarm_system *alarms)
{
    const struct signal_status *lead = &alarms->signals[alarms->lead];
    struct alert_manager *alerts = &alarms->alerts;
    double from_s = NAN;
    double pause_s = labelled_pause_s(alarms, lead, &from_s);
    /* An oximeter that searches for a moment sends no wave, so that gap ends no interval. */
    if (lead->source == SOURCE_PPG && alarms->pulse_gap_s > pause_s) {
        pause_s = alarms->pulse_gap_s;
        from_s = alarms->last_pulse_s - pause_s;
    }
    bool alerted = alerts_is_active(alerts, CONDITION_ASYSTOLE) || alerts_is_active(alerts, CONDITION_PULSE_LOST);
    bool paused = pause_s >= limit(alarms, LIMIT_PAUSE_S) && !alerted;
    alerts_follow_limit(alerts, CONDITION_PAUSE, limit(alarms, LIMIT_PAUSE_S));
    alerts_debounce(alerts, CONDITION_PAUSE, presence_of(paused, lead->state == SIGNAL_GOOD), 0);
    if (paused)
        alerts_raise_or_update(
            alerts, cause(CONDITION_PAUSE, lead->source, from_s), pause_s, PAUSE_STEP_S, "No %s for %.1f s, limit %.1f",
            lead->source == SOURCE_ECG ? "heartbeat" : "readable pulse", pause_s, limit(alarms, LIMIT_PAUSE_S));
}

void evaluate_rate(struct alarm_system *alarms)
{
    evaluate_extreme_brady(alarms);
    evaluate_extreme_tachy(alarms);
    evaluate_shown_rate(alarms, CONDITION_BRADY, LIMIT_BRADY_BPM, LOW, limit(alarms, LIMIT_RATE_DELAY_S));
    evaluate_shown_rate(alarms, CONDITION_TACHY, LIMIT_TACHY_BPM, HIGH, limit(alarms, LIMIT_RATE_DELAY_S));
    evaluate_pause(alarms);
}
