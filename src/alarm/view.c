#include "alarm/view.h"

#include <math.h>
#include <string.h>

/* Devices send waves many times a second, and numbers at least every 2 s. */
static const double WAVE_STALE_S = 2.5;
static const double READING_STALE_S = 5;
/* The shown rate averages this many intervals, as ward monitors do, or fewer if they fill RATE_SPAN_S. */
enum { RATE_INTERVALS = 12, RATE_LEAST_INTERVALS = 2 };
static const float RATE_SPAN_S = 6;
/* A rate is withdrawn when its newest beat is older than this: a slow beat, and the wait for its label. */
static const double RATE_STALE_S = 7.5;
/* A longer interval is a standstill, and no part of a rate. */
static const float LONGEST_INTERVAL_S = 4;
static const double SHORTEST_INTERVAL_S = 0.15;
/* After a longer break in the samples, what came before says nothing of the present. */
static const double BRIEF_BREAK_S = 1.5;
/* A PPG that has lost more than this share of a silence is too torn to show a pulse. */
static const double TORN_SHARE = 0.8;

void view_attach(struct view *view, enum source source, bool has_wave, double now_s)
{
    *view = (struct view){
        .source = source,
        .has_wave = has_wave,
        .heard_s = now_s,
        .present_s = now_s,
        .wave = {now_s, SIGNAL_STARTING, now_s, now_s, -INFINITY, -INFINITY, -INFINITY, 0, NAN, true, false},
        .reading = {.t_s = -INFINITY},
        .state = SIGNAL_STARTING,
        .since_s = now_s,
        .doubt_s = -INFINITY,
        .rate_bpm = NAN,
        .spo2_percent = NAN,
        .perfusion_percent = NAN,
    };
    view_forget_beats(view);
}

void view_forget_beats(struct view *view)
{
    view->beat_count = view->judged_count = 0;
    view->last_timed_s = NAN;
    view->beat_rate_bpm = NAN;
    for (int i = 0; i < VIEW_FOUND; i++)
        view->found_s[i] = -INFINITY;
}

static float recent_rate_bpm(const struct view *view)
{
    double oldest_s = view_beat(view, 0)->t_s - RATE_SPAN_S;
    float span_s = 0;
    int intervals = 0;
    for (int age = 0, beats = view_beats(view); age < beats && intervals < RATE_INTERVALS; age++) {
        const struct seen_beat *beat = view_beat(view, age);
        if (beat->t_s <= oldest_s || beat->interval_s > LONGEST_INTERVAL_S)
            break;
        if (beat->interval_s > 0) {
            span_s += beat->interval_s;
            intervals++;
        }
    }
    return intervals >= RATE_LEAST_INTERVALS ? 60 * intervals / span_s : NAN;
}

void view_add_beat(struct view *view, const struct beat *beat)
{
    bool pulseless = beat->pulse == PULSE_NONE;
    bool unreadable_pulse = view->source == SOURCE_PPG && beat->label == BEAT_Q;
    if (beat->after_gap)
        view->last_timed_s = NAN;
    view->beats[view->beat_count++ % VIEW_BEATS] = (struct seen_beat){
        .t_s = beat->t_s,
        .interval_s = pulseless || unreadable_pulse ? NAN : beat->t_s - view->last_timed_s,
        .amplitude = beat->amplitude,
        .label = (char)beat->label,
        .paced = beat->paced,
        .after_gap = beat->after_gap,
        .pulseless = pulseless,
    };
    if (!pulseless)
        view->last_timed_s = beat->t_s;
    view->beat_rate_bpm = recent_rate_bpm(view);
}

void view_add_status(struct view *view, const struct wave_status *status)
{
    view->wave = *status;
    if (status->last_loss_s > view->doubt_s)
        view->doubt_s = status->last_loss_s;
    /* The same beat comes again with every status, and may move a little until it is labelled. */
    if (!(status->last_beat_s > view->found_s[0] + SHORTEST_INTERVAL_S))
        return;
    memmove(view->found_s + 1, view->found_s, (VIEW_FOUND - 1) * sizeof *view->found_s);
    view->found_s[0] = status->last_beat_s;
    view->lost_before_silence_s = status->lost_s;
    view->long_interval_s = 0;
    for (int i = 1; i < VIEW_FOUND; i++)
        if (view->found_s[i - 1] - view->found_s[i] > view->long_interval_s)
            view->long_interval_s = view->found_s[i - 1] - view->found_s[i];
}

static enum signal_state state_of_numbers(const struct device_reading *reading)
{
    if (reading->artefact)
        return SIGNAL_POOR;
    return reading->pulse_rate_bpm > 0 ? SIGNAL_GOOD : SIGNAL_FLAT;
}

static bool is_torn(const struct view *view, double now_s)
{
    return view_lost_in_silence_s(view) > TORN_SHARE * (now_s - fmax(view->wave.last_beat_s, view->present_s));
}

static enum signal_state state_now(const struct view *view, const struct device_reading *reading, double now_s)
{
    if (view->lost || now_s - view->heard_s > (view->has_wave ? WAVE_STALE_S : READING_STALE_S))
        return SIGNAL_LOST;
    if (reading && reading->sensor == SENSOR_OFF)
        return SIGNAL_OFF;
    bool searching = reading && reading->sensor == SENSOR_SEARCHING && view->source == SOURCE_PPG;
    if (searching && view->wave.state != SIGNAL_GOOD)
        return SIGNAL_FLAT;
    if (!view->has_wave)
        return reading ? state_of_numbers(reading) : SIGNAL_STARTING;
    enum signal_state state = now_s - view->wave.t_s > WAVE_STALE_S ? SIGNAL_MISSING : view->wave.state;
    if (state == SIGNAL_FLAT && view->source == SOURCE_PPG && is_torn(view, now_s))
        return SIGNAL_POOR;
    /* The device says that the sensor is back a moment before the analyser sees samples. */
    return state == SIGNAL_MISSING && view->state == SIGNAL_OFF ? SIGNAL_OFF : state;
}

void view_update(struct view *view, double now_s)
{
    if (view->state == SIGNAL_NONE)
        return;
    const struct device_reading *reading = now_s - view->reading.t_s <= READING_STALE_S ? &view->reading : NULL;
    enum signal_state state = state_now(view, reading, now_s);
    if (state != view->state) {
        bool dated =
            view->has_wave && state == view->wave.state && !(state == SIGNAL_MISSING && view->state == SIGNAL_LOST);
        view->since_s = state == SIGNAL_LOST ? view->heard_s : dated ? fmax(view->wave.since_s, view->since_s) : now_s;
        view->state = state;
    }
    if (!view_is_connected(view) && (state != SIGNAL_MISSING || now_s - view->since_s > BRIEF_BREAK_S)) {
        view->present_s = now_s;
        view->lost_before_silence_s = view->wave.lost_s;
    }
    if (state != SIGNAL_GOOD && state != SIGNAL_FLAT)
        view->doubt_s = now_s;

    bool measuring = reading && reading->sensor == SENSOR_ON && state != SIGNAL_LOST;
    view->spo2_percent = measuring ? reading->spo2_percent : NAN;
    view->perfusion_percent = measuring ? reading->perfusion_percent : NAN;
    bool beating = state == SIGNAL_GOOD && view->beat_count && now_s - view_beat(view, 0)->t_s <= RATE_STALE_S;
    view->rate_bpm = beating ? view->beat_rate_bpm : NAN;
    if (isnan(view->rate_bpm) && measuring && state != SIGNAL_FLAT && reading->pulse_rate_bpm > 0)
        view->rate_bpm = reading->pulse_rate_bpm;
}
