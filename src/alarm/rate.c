/* Rates beyond their limits, and pauses. From a pulse they are worded as what was seen, never as a diagnosis. */
#include "alarm/judges.h"

#include "alarm/slow.h"
#include "alarm/witness.h"

/* An alert lasts until the rate is this far back inside its limit. */
static const double RATE_HYSTERESIS_BPM = 3;
/* Its words follow when it gets this much worse. */
static const double RATE_STEP_BPM = 8, PAUSE_STEP_S = 0.5;
/* The shown rate raises an extreme alert after this long, where the beats themselves are too doubtful or absent. */
static const double EXTREME_SHOWN_S = 4;
/* The shown rate rests on the beats of about this long. */
static const double SHOWN_SPAN_S = 8;
/* Clean pulses this much faster than the ECG's beats show that it missed some. */
static const float MISSED_BEATS_FACTOR = 1.3F;
/* Extreme tachycardia is the mean of this many intervals, of which a few may be doubtful. */
enum { FAST_INTERVALS = 12, MOST_DOUBTFUL = 2 };

enum side { LOW = -1, HIGH = 1 };

static const char *rate_words(enum source source, enum side side)
{
    if (source == SOURCE_ECG)
        return side == LOW ? "Low heart rate" : "High heart rate";
    return side == LOW ? "Low pulse rate" : "High pulse rate";
}

static void tell_rate(struct monitor *monitor, struct alert_cause why, enum limit which, enum side side,
                      double rate_bpm)
{
    board_tell(&monitor->board, why, side * rate_bpm, RATE_STEP_BPM, "%s: %.0f/min, limit %.0f",
               rate_words(why.source, side), rate_bpm, limit(monitor, which));
}

static bool pulse_shows_more_beats(const struct monitor *monitor, double from_s, double to_s, float rate_bpm)
{
    return monitor->lead == SOURCE_ECG &&
           witness_rate_bpm(&monitor->views[SOURCE_PPG], from_s, to_s) > MISSED_BEATS_FACTOR * rate_bpm;
}

static enum presence shown_rate_beyond(const struct monitor *monitor, enum condition condition, enum limit which,
                                       enum side side)
{
    float rate_bpm = monitor->views[monitor->lead].rate_bpm;
    /* Half a beat, so that the rounded number on the screen is beyond the limit too. */
    double margin_bpm = board_is_active(&monitor->board, condition) ? -RATE_HYSTERESIS_BPM : 0.5;
    if (!(side * (rate_bpm - limit(monitor, which)) > margin_bpm))
        return isnan(rate_bpm) ? UNKNOWN : ABSENT;
    double now_s = monitor_now_s(monitor);
    return presence_of(side == HIGH || !pulse_shows_more_beats(monitor, now_s - SHOWN_SPAN_S, now_s, rate_bpm), true);
}

static void judge_shown_rate(struct monitor *monitor, enum condition condition, enum limit which, enum side side,
                             double delay_s)
{
    enum presence presence = shown_rate_beyond(monitor, condition, which, side);
    if (board_judge(&monitor->board, condition, presence, delay_s) ||
        (presence == PRESENT && board_is_active(&monitor->board, condition)))
        tell_rate(monitor, cause(condition, monitor->lead, NAN), which, side, monitor->views[monitor->lead].rate_bpm);
}

/* An ECG that has only just become readable leaves the pulse to tell of a spell that began before, unless its own first
 * beats are faster. */
static bool ecg_missed_the_start(const struct view *ecg, const struct slow_spell *pulse_spell)
{
    bool faster = ecg->found_s[1] > ecg->doubt_s &&
                  60 / (ecg->found_s[0] - ecg->found_s[1]) > MISSED_BEATS_FACTOR * pulse_spell->rate_bpm;
    return !isnan(pulse_spell->rate_bpm) && pulse_spell->from_s - PULSE_LAG_S < ecg->doubt_s && !faster;
}

static bool spell_stands(const struct monitor *monitor, const struct slow_spell *spell)
{
    if (isnan(spell->rate_bpm) || pulse_shows_more_beats(monitor, spell->from_s, spell->to_s, spell->rate_bpm))
        return false;
    const struct view *ppg = &monitor->views[SOURCE_PPG];
    bool pulse_agrees = MISSED_BEATS_FACTOR * ppg->long_interval_s > 60 / spell->rate_bpm;
    return monitor->lead == SOURCE_PPG || pulse_agrees || !monitor_may_wait(monitor, spell->from_s) ||
           !witness_is_due(ppg, (spell->from_s + spell->to_s) / 2);
}

static void judge_extreme_brady(struct monitor *monitor)
{
    double limit_bpm = limit(monitor, LIMIT_EXTREME_BRADY_BPM);
    enum source source = monitor->lead;
    struct slow_spell spell = slow_spell_find(&monitor->views[source], limit_bpm, monitor_now_s(monitor));
    bool stands = spell_stands(monitor, &spell);
    if (!stands && source == SOURCE_ECG) {
        source = SOURCE_PPG;
        spell = slow_spell_find(&monitor->views[source], limit_bpm, monitor_now_s(monitor));
        stands = ecg_missed_the_start(&monitor->views[SOURCE_ECG], &spell);
    }
    if (!stands) {
        judge_shown_rate(monitor, CONDITION_EXTREME_BRADY, LIMIT_EXTREME_BRADY_BPM, LOW, EXTREME_SHOWN_S);
        return;
    }
    struct alert_cause why = cause(CONDITION_EXTREME_BRADY, source, spell.from_s);
    board_judge(&monitor->board, CONDITION_EXTREME_BRADY, PRESENT, 0);
    if (isnan(spell.earlier_bpm))
        tell_rate(monitor, why, LIMIT_EXTREME_BRADY_BPM, LOW, spell.rate_bpm);
    else
        board_tell(&monitor->board, why, -spell.rate_bpm, RATE_STEP_BPM,
                   "%s: it fell from %.0f to %.0f/min, limit %.0f", rate_words(why.source, LOW), spell.earlier_bpm,
                   spell.rate_bpm, limit_bpm);
}

/* Of the intervals that end at this beat, or NAN unless they can be trusted. */
static float fast_rate_bpm(const struct view *view, int age, double limit_bpm)
{
    if (age + FAST_INTERVALS >= view_beats(view))
        return NAN;
    float rate_bpm = 60 * FAST_INTERVALS / (view_beat(view, age)->t_s - view_beat(view, age + FAST_INTERVALS)->t_s);
    if (!(rate_bpm > limit_bpm + 0.5))
        return NAN;
    int doubtful = 0;
    for (int i = age; i < age + FAST_INTERVALS; i++) {
        const struct seen_beat *beat = view_beat(view, i);
        /* Noise makes extra beats, and they look ventricular. */
        doubtful +=
            seen_beat_is_unreadable(beat) || beat->pulseless || (beat->label == BEAT_V && beat->t_s <= view->doubt_s);
    }
    bool lenient = view->source == SOURCE_ECG && view->state == SIGNAL_GOOD;
    return doubtful <= (lenient ? MOST_DOUBTFUL : 0) ? rate_bpm : NAN;
}

static void judge_extreme_tachy(struct monitor *monitor)
{
    const struct view *lead = &monitor->views[monitor->lead];
    for (int age = 0; age < view_new_beats(lead); age++) {
        float rate_bpm = fast_rate_bpm(lead, age, limit(monitor, LIMIT_EXTREME_TACHY_BPM));
        if (isnan(rate_bpm))
            continue;
        board_judge(&monitor->board, CONDITION_EXTREME_TACHY, PRESENT, 0);
        tell_rate(monitor, cause(CONDITION_EXTREME_TACHY, lead->source, view_beat(lead, age + FAST_INTERVALS)->t_s),
                  LIMIT_EXTREME_TACHY_BPM, HIGH, rate_bpm);
        return;
    }
    judge_shown_rate(monitor, CONDITION_EXTREME_TACHY, LIMIT_EXTREME_TACHY_BPM, HIGH, EXTREME_SHOWN_S);
}

static bool ends_pause(const struct monitor *monitor, const struct view *view, const struct seen_beat *beat)
{
    double from_s = beat->t_s - beat->interval_s;
    return beat->interval_s >= limit(monitor, LIMIT_PAUSE_S) && from_s > view->doubt_s &&
           !(view->source == SOURCE_ECG && witness_saw_pulse(&monitor->views[SOURCE_PPG], from_s, beat->t_s));
}

static float labelled_pause_s(const struct monitor *monitor, const struct view *lead, double *from_s)
{
    for (int age = 0; age < view_new_beats(lead); age++) {
        const struct seen_beat *beat = view_beat(lead, age);
        *from_s = beat->t_s - beat->interval_s;
        if (ends_pause(monitor, lead, beat))
            return beat->interval_s;
    }
    return 0;
}

static void judge_pause(struct monitor *monitor)
{
    const struct view *lead = &monitor->views[monitor->lead];
    struct board *board = &monitor->board;
    double from_s = NAN;
    double pause_s = labelled_pause_s(monitor, lead, &from_s);
    /* An oximeter that searches for a moment sends no wave, so that gap ends no interval. */
    if (lead->source == SOURCE_PPG && monitor->pulse_gap_s > pause_s) {
        pause_s = monitor->pulse_gap_s;
        from_s = monitor->last_pulse_s - pause_s;
    }
    bool told = board->active & (CONDITION_BIT(CONDITION_ASYSTOLE) | CONDITION_BIT(CONDITION_PULSE_LOST));
    bool paused = pause_s >= limit(monitor, LIMIT_PAUSE_S) && !told;
    board_judge(board, CONDITION_PAUSE, presence_of(paused, lead->state == SIGNAL_GOOD), 0);
    if (paused)
        board_tell(board, cause(CONDITION_PAUSE, lead->source, from_s), pause_s, PAUSE_STEP_S,
                   "No %s for %.1f s, limit %.1f", lead->source == SOURCE_ECG ? "heartbeat" : "readable pulse", pause_s,
                   limit(monitor, LIMIT_PAUSE_S));
}

void judge_rate(struct monitor *monitor)
{
    judge_extreme_brady(monitor);
    judge_extreme_tachy(monitor);
    judge_shown_rate(monitor, CONDITION_BRADY, LIMIT_BRADY_BPM, LOW, limit(monitor, LIMIT_RATE_DELAY_S));
    judge_shown_rate(monitor, CONDITION_TACHY, LIMIT_TACHY_BPM, HIGH, limit(monitor, LIMIT_RATE_DELAY_S));
    judge_pause(monitor);
}
