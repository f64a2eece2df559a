#include "alarm/signal_status.h"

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
/* A QRS of this quality is labelled Q only because it lost samples. */
static const float DISTINCT_QUALITY = 0.8F;
/* After a longer break in the samples, what came before says nothing of the present. */
static const double BRIEF_BREAK_S = 1.5;
/* Lost samples may have held a beat, so each lost second takes this many off a silence. A silence in the ECG never
 * grows if a third of it is lost, and one in the PPG if four fifths are. */
static const double LOSS_WEIGHT[SOURCE_COUNT] = {3, 1.25};
/* A PPG without pulses whose silence stays shorter than this is losing too many samples to show one. */
static const double SHORTEST_SILENCE_S = 1;

void signal_status_init(struct signal_status *signal, enum source source, bool has_wave, double now_s)
{
    *signal = (struct signal_status){
        .source = source,
        .has_wave = has_wave,
        .heard_s = now_s,
        .present_s = now_s,
        .silence_from_s = now_s,
        .wave = {.t_s = now_s,
                 .state = SIGNAL_STARTING,
                 .since_s = now_s,
                 .searched_s = now_s,
                 .last_beat_s = -INFINITY,
                 .last_good_beat_s = -INFINITY,
                 .last_loss_s = -INFINITY,
                 .quality = NAN,
                 .learning = true,
                 .last_false_qrs_s = -INFINITY},
        .reading = {.t_s = -INFINITY},
        .state = SIGNAL_STARTING,
        .since_s = now_s,
        .doubt_s = -INFINITY,
        .last_timed_s = NAN,
        .beat_rate_bpm = NAN,
        .rate_bpm = NAN,
        .spo2_percent = NAN,
        .perfusion_percent = NAN,
    };
    for (int i = 0; i < FOUND_BEATS; i++)
        signal->found_s[i] = -INFINITY;
}

static float recent_rate_bpm(const struct signal_status *signal)
{
    double oldest_s = signal_beat(signal, 0)->t_s - RATE_SPAN_S;
    float span_s = 0;
    int intervals = 0;
    for (int age = 0, beats = signal_beat_count(signal); age < beats && intervals < RATE_INTERVALS; age++) {
        const struct recent_beat *beat = signal_beat(signal, age);
        if (beat->t_s <= oldest_s || beat->interval_s > LONGEST_INTERVAL_S)
            break;
        if (beat->interval_s > 0) {
            span_s += beat->interval_s;
            intervals++;
        }
    }
    return intervals >= RATE_LEAST_INTERVALS ? 60 * intervals / span_s : NAN;
}

void signal_add_beat(struct signal_status *signal, const struct beat *beat)
{
    bool pulseless = beat->pulse == PULSE_NONE;
    bool unreadable_pulse = signal->source == SOURCE_PPG && beat->label == BEAT_Q;
    if (beat->after_gap)
        signal->last_timed_s = NAN;
    signal->beats[signal->beat_count++ % RECENT_BEATS] = (struct recent_beat){
        .t_s = beat->t_s,
        .interval_s = pulseless || unreadable_pulse ? NAN : beat->t_s - signal->last_timed_s,
        .amplitude = beat->amplitude,
        .ventricular_share = beat->premature_probability > 0
                                 ? beat->ventricular_probability / beat->premature_probability
                                 : (float)(beat->label == BEAT_V),
        .label = (char)beat->label,
        .kind_in_doubt = beat->kind_in_doubt,
        .paced = beat->paced,
        .distinct = signal->source == SOURCE_ECG && beat->quality >= DISTINCT_QUALITY,
        .after_gap = beat->after_gap,
        .pulseless = pulseless,
    };
    if (!pulseless)
        signal->last_timed_s = beat->t_s;
    signal->beat_rate_bpm = recent_rate_bpm(signal);
}

/* However long a loss was, the silence after it counts in full. */
static void follow_silence(struct signal_status *signal, const struct wave_status *status)
{
    bool swinging = status->monomorphic_bpm || status->state == SIGNAL_FIBRILLATION;
    double beat_s = swinging ? status->searched_s : status->last_beat_s;
    double from_s = fmax(signal->silence_from_s, beat_s);
    double charged_s = from_s + LOSS_WEIGHT[signal->source] * fmax(status->lost_s - signal->wave.lost_s, 0);
    signal->silence_from_s = fmax(from_s, fmin(charged_s, status->last_loss_s));
}

void signal_add_wave_status(struct signal_status *signal, const struct wave_status *status)
{
    follow_silence(signal, status);
    signal->wave = *status;
    if (status->last_loss_s > signal->doubt_s)
        signal->doubt_s = status->last_loss_s;
    /* The same beat comes again with every status, and may move a little until it is labelled. */
    if (!(status->last_beat_s > signal->found_s[0] + SHORTEST_INTERVAL_S))
        return;
    memmove(signal->found_s + 1, signal->found_s, (FOUND_BEATS - 1) * sizeof *signal->found_s);
    signal->found_s[0] = status->last_beat_s;
    signal->long_interval_s = 0;
    for (int i = 1; i < FOUND_BEATS; i++)
        if (signal->found_s[i - 1] - signal->found_s[i] > signal->long_interval_s)
            signal->long_interval_s = signal->found_s[i - 1] - signal->found_s[i];
}

static enum signal_state state_of_numbers(const struct device_reading *reading)
{
    if (reading->artefact)
        return SIGNAL_POOR;
    return reading->pulse_rate_bpm > 0 ? SIGNAL_GOOD : SIGNAL_FLAT;
}

static enum signal_state state_now(const struct signal_status *signal, const struct device_reading *reading,
                                   double now_s)
{
    if (signal->lost || signal->reading.fault ||
        now_s - signal->heard_s > (signal->has_wave ? WAVE_STALE_S : READING_STALE_S))
        return SIGNAL_LOST;
    if (reading && reading->sensor == SENSOR_OFF)
        return SIGNAL_OFF;
    bool searching = reading && reading->sensor == SENSOR_SEARCHING && signal->source == SOURCE_PPG;
    if (searching && signal->wave.state != SIGNAL_GOOD)
        return SIGNAL_FLAT;
    if (!signal->has_wave)
        return reading ? state_of_numbers(reading) : SIGNAL_STARTING;
    enum signal_state state = now_s - signal->wave.t_s > WAVE_STALE_S ? SIGNAL_MISSING : signal->wave.state;
    if (state == SIGNAL_FLAT && signal->source == SOURCE_PPG && signal_silence_s(signal) < SHORTEST_SILENCE_S)
        return SIGNAL_POOR;
    /* An oximeter that measures a pulse is on the finger, although the line loses too much of its wave. */
    if (state == SIGNAL_MISSING && reading && reading->sensor == SENSOR_ON && reading->pulse_rate_bpm > 0)
        return SIGNAL_POOR;
    if (state == SIGNAL_GOOD && signal->contradicted)
        return SIGNAL_POOR;
    /* The device says that the sensor is back a moment before the analyser sees samples. */
    return state == SIGNAL_MISSING && signal->state == SIGNAL_OFF ? SIGNAL_OFF : state;
}

void signal_status_update(struct signal_status *signal, double now_s)
{
    if (signal->state == SIGNAL_NONE)
        return;
    const struct device_reading *reading = now_s - signal->reading.t_s <= READING_STALE_S ? &signal->reading : NULL;
    enum signal_state state = state_now(signal, reading, now_s);
    if (state != signal->state) {
        bool dated = signal->has_wave && state == signal->wave.state &&
                     !(state == SIGNAL_MISSING && signal->state == SIGNAL_LOST);
        signal->since_s = state == SIGNAL_LOST ? signal->heard_s
                          : dated              ? fmax(signal->wave.since_s, signal->since_s)
                                               : now_s;
        signal->state = state;
    }
    if (!signal_is_connected(signal) && (state != SIGNAL_MISSING || now_s - signal->since_s > BRIEF_BREAK_S)) {
        signal->present_s = now_s;
        signal->silence_from_s = now_s;
    }
    /* A slow pulse reads as noise until its first beats have been graded, which says nothing against them. */
    bool grading = signal->source == SOURCE_PPG && state == SIGNAL_POOR && isinf(signal->wave.last_beat_s);
    if ((state != SIGNAL_GOOD && state != SIGNAL_FLAT && !grading) || signal->wave.monomorphic_bpm)
        signal->doubt_s = now_s;

    bool measuring = reading && reading->sensor == SENSOR_ON && state != SIGNAL_LOST;
    signal->spo2_percent = measuring ? reading->spo2_percent : NAN;
    signal->perfusion_percent = measuring ? reading->perfusion_percent : NAN;
    bool beating = state == SIGNAL_GOOD && signal->beat_count && now_s - signal_beat(signal, 0)->t_s <= RATE_STALE_S;
    signal->rate_bpm = beating ? signal->beat_rate_bpm : NAN;
    if (state == SIGNAL_GOOD && signal->wave.monomorphic_bpm)
        signal->rate_bpm = signal->wave.monomorphic_bpm;
    if (isnan(signal->rate_bpm) && measuring && state != SIGNAL_FLAT && reading->pulse_rate_bpm > 0)
        signal->rate_bpm = reading->pulse_rate_bpm;
}
