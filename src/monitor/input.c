/* One source: puts what its analyser finds on the bed's clock, and queues it for the alarms. */
#include "monitor/monitor_private.h"

#include <math.h>
#include <stdlib.h>

double input_clock_s(const struct monitor_input *input, double stream_s)
{
    return input->anchor_s + (stream_s - input->anchor_stream_s) * input->stretch;
}

/* Each status names the newest beat again. It keeps its first time, or every gap since would move it later. */
static double settled_clock_s(const struct monitor_input *input, struct moment *known, double stream_s)
{
    if (isinf(stream_s))
        return stream_s;
    if (stream_s != known->stream_s)
        *known = (struct moment){stream_s, input_clock_s(input, stream_s)};
    return known->clock_s;
}

static void emit_beat(struct monitor *monitor, const struct beat *beat, float transit_ms)
{
    struct beat_event labelled = {beat->label, beat->pulse, beat->after_gap, beat->paced, transit_ms};
    if (monitor->mode == MONITOR_RECORDING)
        monitor_emit(monitor, &(struct event){EVENT_BEAT, beat->t_s, beat->source, .beat = &labelled});
}

static void deliver_beat(struct monitor_input *input, const struct observation *seen)
{
    struct monitor *monitor = input->monitor;
    struct beat streamed = seen->beat;
    streamed.t_s = seen->stream_s;
    float transit_ms = rhythm_beat(monitor->rhythm, &streamed, seen->beat.t_s);
    if (input->source == SOURCE_ECG)
        teacher_add_qrs(&monitor->teacher, &seen->beat);
    struct beat timed = seen->beat;
    timed.after_gap &= !seen->roughly_timed;
    signal_add_beat(&monitor->alarms.signals[input->source], &timed);
    if (input->source == SOURCE_PPG)
        emit_beat(monitor, &seen->beat, transit_ms);
}

static void deliver_oldest(struct monitor_input *input)
{
    const struct observation *seen = &input->queue[input->taken++ % QUEUE_CAPACITY];
    struct alarm_system *alarms = &input->monitor->alarms;
    struct signal_status *signal = &alarms->signals[input->source];
    switch (seen->what) {
    case SAW_BEAT:
        deliver_beat(input, seen);
        break;
    case SAW_STATUS:
        signal_add_wave_status(signal, &seen->status);
        if (!signal->is_beat_list)
            rhythm_progress(input->monitor->rhythm, input->source, seen->stream_s, seen->status.t_s);
        if (input->source == SOURCE_PPG)
            teacher_advance(input->monitor, seen->status.t_s);
        break;
    case SAW_READING:
        signal->reading = seen->reading;
        signal->heard_s = fmax(signal->heard_s, seen->reading.t_s);
        break;
    case SAW_RUN:
        alarms_add_run(alarms, &seen->run);
        break;
    }
}

void input_deliver(struct monitor_input *input, int64_t tick)
{
    while (input->taken != input->queued && input->queue[input->taken % QUEUE_CAPACITY].tick <= tick)
        deliver_oldest(input);
}

struct observation *input_observe(struct monitor_input *input, int what)
{
    if (input->queued - input->taken == QUEUE_CAPACITY)
        deliver_oldest(input);
    struct observation *seen = &input->queue[input->queued++ % QUEUE_CAPACITY];
    seen->tick = input->stamp;
    seen->what = what;
    return seen;
}

void input_beat(struct monitor_input *input, const struct beat *beat, double clock_s)
{
    struct monitor *monitor = input->monitor;
    if (monitor->mode != MONITOR_RECORDING)
        return;
    struct observation *seen = input_observe(input, SAW_BEAT);
    seen->stream_s = beat->t_s;
    seen->beat = *beat;
    seen->beat.source = input->source;
    seen->beat.t_s = clock_s;
    seen->roughly_timed = !beat->after_gap && input->last_fill_s > input->last_qrs_s;
    seen->beat.after_gap |= seen->roughly_timed;
    /* A pulse waits for its tick, since its transit time rests on both sources. */
    if (input->source == SOURCE_ECG)
        emit_beat(monitor, &seen->beat, NAN);
}

static void on_pulse(void *context, const struct beat *beat)
{
    input_beat(context, beat, input_clock_s(context, beat->t_s));
}

static void on_qrs(void *context, const struct beat *beat)
{
    struct monitor_input *input = context;
    vt_verifier_beat(input->vt_verifier, beat);
    input_beat(input, beat, input_clock_s(input, beat->t_s));
    input->last_qrs_s = beat->t_s;
}

static void observe_runs(struct monitor_input *input, bool last)
{
    for (struct run run; vt_verifier_next(input->vt_verifier, last, &run);) {
        run.first_s = input_clock_s(input, run.first_s);
        run.last_s = input_clock_s(input, run.last_s);
        input_observe(input, SAW_RUN)->run = run;
    }
}

static void on_ecg_status(void *context, const struct ecg_status *status)
{
    static const enum signal_state STATES[] = {[ECG_OFF] = SIGNAL_MISSING,
                                               [ECG_READABLE] = SIGNAL_GOOD,
                                               [ECG_NOISY] = SIGNAL_POOR,
                                               [ECG_FLAT] = SIGNAL_FLAT,
                                               [ECG_FIBRILLATION] = SIGNAL_FIBRILLATION,
                                               [ECG_MONOMORPHIC] = SIGNAL_GOOD};
    struct monitor_input *input = context;
    double t_s = input_clock_s(input, status->t_s);
    double last_qrs_s = settled_clock_s(input, &input->last_beat, status->last_qrs_s);
    struct observation *seen = input_observe(input, SAW_STATUS);
    seen->stream_s = status->t_s;
    seen->status = (struct wave_status){
        .t_s = t_s,
        .state = STATES[status->state],
        .since_s = input_clock_s(input, status->since_s),
        .searched_s = input_clock_s(input, status->searched_s),
        .last_beat_s = last_qrs_s,
        .last_good_beat_s = last_qrs_s,
        .last_loss_s = fmax(input->last_loss_s, settled_clock_s(input, &input->last_hole, status->last_gap_s)),
        .lost_s = input->lost_s + status->gaps_s,
        .quality = status->quality,
        .learning = status->learning,
        .wide_and_fast = status->wide_tachycardia,
        .monomorphic_bpm = status->monomorphic_bpm,
        .last_false_qrs_s = input_clock_s(input, status->last_false_qrs_s),
        .morphology = status->morphology,
    };
    struct ecg_morphology *morphology = &seen->status.morphology;
    morphology->normal_since_s = settled_clock_s(input, &input->normal_since, morphology->normal_since_s);
    morphology->changed_s = settled_clock_s(input, &input->changed, morphology->changed_s);
    vt_verifier_status(input->vt_verifier, status);
    observe_runs(input, false);
}

static void on_ppg_status(void *context, const struct ppg_status *status)
{
    static const enum signal_state STATES[] = {[PPG_OFF] = SIGNAL_MISSING,
                                               [PPG_READABLE] = SIGNAL_GOOD,
                                               [PPG_NOISY] = SIGNAL_POOR,
                                               [PPG_PULSELESS] = SIGNAL_FLAT};
    struct monitor_input *input = context;
    double t_s = input_clock_s(input, status->t_s);
    struct observation *seen = input_observe(input, SAW_STATUS);
    seen->stream_s = status->t_s;
    seen->status = (struct wave_status){
        .t_s = t_s,
        .state = STATES[status->state],
        .since_s = input_clock_s(input, status->since_s),
        .searched_s = t_s,
        .last_beat_s = settled_clock_s(input, &input->last_beat, status->last_pulse_s),
        .last_good_beat_s = settled_clock_s(input, &input->last_good_beat, status->last_good_pulse_s),
        .last_loss_s = input->last_loss_s,
        .lost_s = input->lost_s,
        .quality = status->quality,
        .learning = status->learning,
    };
    teacher_teach(&input->monitor->teacher, input->ppg, status->t_s, t_s);
}

bool input_start(struct monitor_input *input, const struct signal_format *format, struct error *error)
{
    struct ecg *ecg = NULL;
    struct ppg *ppg = NULL;
    if (format->source == SOURCE_ECG)
        ecg = ecg_new(format, &(struct ecg_sink){input, on_qrs, on_ecg_status}, error);
    else if (format->channels)
        ppg = ppg_new(format, input->monitor->method, &(struct ppg_sink){input, on_pulse, on_ppg_status}, error);
    if (!ecg && !ppg && (format->source == SOURCE_ECG || format->channels))
        return false;
    struct vt_verifier *vt_verifier = ecg ? malloc(sizeof *vt_verifier) : NULL;
    if (ecg && !vt_verifier) {
        ecg_free(ecg);
        return error_set(error, "out of memory");
    }
    if (ecg)
        vt_verifier_init(vt_verifier, format->channels);
    input_stop(input);
    input->vt_verifier = vt_verifier;
    input->format = *format;
    input->ecg = ecg;
    input->ppg = ppg;
    if (ppg)
        ppg_use_teaching(ppg, &input->monitor->teacher.teaching.beats);
    if (format->channels)
        rhythm_attach(input->monitor->rhythm, format);
    return true;
}

static void reset_stream(struct monitor_input *input)
{
    input->frames = input->probe_frame = 0;
    input->period_s = input->lost_s = 0;
    input->last_loss_s = -INFINITY;
    input->last_fill_s = input->last_qrs_s = 0;
    input->last_beat = input->last_good_beat = input->last_hole = input->normal_since = input->changed =
        (struct moment){NAN, NAN};
    input->reached_s = -INFINITY;
}

void input_retune(struct monitor_input *input, double rate_hz)
{
    input_break(input);
    input_deliver(input, INT64_MAX);
    input->format.rate_hz = rate_hz;
    ecg_restart(input->ecg, rate_hz);
    vt_verifier_init(input->vt_verifier, input->format.channels);
    rhythm_attach(input->monitor->rhythm, &input->format);
    reset_stream(input);
}

void input_stop(struct monitor_input *input)
{
    input_break(input);
    input_deliver(input, INT64_MAX);
    if (input->ecg)
        ecg_free(input->ecg);
    if (input->ppg)
        ppg_free(input->ppg);
    input->ecg = NULL;
    input->ppg = NULL;
    free(input->vt_verifier);
    input->vt_verifier = NULL;
    reset_stream(input);
}

void input_break(struct monitor_input *input)
{
    if (input->ecg && input->frames) {
        ecg_break(input->ecg);
        observe_runs(input, true);
    }
    if (input->ppg && input->frames)
        ppg_break(input->ppg);
}

void input_relearn(struct monitor_input *input)
{
    if (input->ecg) {
        ecg_relearn(input->ecg);
        strip_forget(&input->vt_verifier->strip);
    }
    if (input->ppg)
        ppg_relearn(input->ppg);
}
