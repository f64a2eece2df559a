/* One source: puts what its analyser finds on the bed's clock, and queues it for the alarms. */
#include "bed/state.h"

#include <math.h>
#include <stdlib.h>

double track_clock_s(const struct track *track, double stream_s)
{
    return track->anchor_s + (stream_s - track->anchor_stream_s) * track->stretch;
}

/* Each status names the newest beat again. It keeps its first time, or every gap since would move it later. */
static double settled_clock_s(const struct track *track, struct moment *known, double stream_s)
{
    if (stream_s != known->stream_s)
        *known = (struct moment){stream_s, track_clock_s(track, stream_s)};
    return known->clock_s;
}

static void emit_beat(struct bed *bed, const struct beat *beat, float transit_ms)
{
    bed_emit(bed, &(struct event){EVENT_BEAT, beat->t_s, .beat = {beat, transit_ms}});
}

static void deliver_beat(struct track *track, const struct observation *seen)
{
    struct bed *bed = track->bed;
    struct beat streamed = seen->beat;
    streamed.t_s = seen->stream_s;
    float transit_ms = rhythm_beat(bed->rhythm, &streamed, seen->beat.t_s);
    view_add_beat(&bed->monitor.views[track->source], &seen->beat);
    if (track->source == SOURCE_PPG)
        emit_beat(bed, &seen->beat, transit_ms);
}

static void deliver_oldest(struct track *track)
{
    const struct observation *seen = &track->queue[track->taken++ % QUEUE_CAPACITY];
    struct monitor *monitor = &track->bed->monitor;
    struct view *view = &monitor->views[track->source];
    switch (seen->what) {
    case SAW_BEAT:
        deliver_beat(track, seen);
        break;
    case SAW_STATUS:
        view_add_status(view, &seen->status);
        if (!view->is_beat_list)
            rhythm_progress(track->bed->rhythm, track->source, seen->stream_s, seen->status.t_s);
        break;
    case SAW_READING:
        view->reading = seen->reading;
        view->heard_s = fmax(view->heard_s, seen->reading.t_s);
        break;
    case SAW_RUN:
        monitor_add_run(monitor, &seen->run);
        break;
    }
}

void track_deliver(struct track *track, int64_t tick)
{
    while (track->taken != track->queued && track->queue[track->taken % QUEUE_CAPACITY].tick <= tick)
        deliver_oldest(track);
}

struct observation *track_observe(struct track *track, int what)
{
    if (track->queued - track->taken == QUEUE_CAPACITY)
        deliver_oldest(track);
    struct observation *seen = &track->queue[track->queued++ % QUEUE_CAPACITY];
    seen->tick = track->stamp;
    seen->what = what;
    return seen;
}

void track_beat(struct track *track, const struct beat *beat, double clock_s)
{
    struct bed *bed = track->bed;
    if (bed->occupancy.vacant)
        return;
    struct observation *seen = track_observe(track, SAW_BEAT);
    seen->stream_s = beat->t_s;
    seen->beat = *beat;
    seen->beat.source = track->source;
    seen->beat.t_s = clock_s;
    /* A pulse waits for its tick, since its transit time rests on both sources. */
    if (track->source == SOURCE_ECG)
        emit_beat(bed, &seen->beat, NAN);
}

static void on_pulse(void *context, const struct beat *beat)
{
    track_beat(context, beat, track_clock_s(context, beat->t_s));
}

static void on_qrs(void *context, const struct beat *beat)
{
    struct track *track = context;
    second_reading_beat(track->second_reading, beat);
    track_beat(track, beat, track_clock_s(track, beat->t_s));
}

static void observe_runs(struct track *track, bool last)
{
    for (struct run run; second_reading_next(track->second_reading, last, &run);) {
        run.first_s = track_clock_s(track, run.first_s);
        run.last_s = track_clock_s(track, run.last_s);
        track_observe(track, SAW_RUN)->run = run;
    }
}

static void on_ecg_status(void *context, const struct ecg_status *status)
{
    static const enum signal_state STATES[] = {[ECG_OFF] = SIGNAL_MISSING,
                                               [ECG_READABLE] = SIGNAL_GOOD,
                                               [ECG_NOISY] = SIGNAL_POOR,
                                               [ECG_FLAT] = SIGNAL_FLAT,
                                               [ECG_FIBRILLATION] = SIGNAL_FIBRILLATION};
    struct track *track = context;
    double t_s = track_clock_s(track, status->t_s);
    double last_qrs_s = settled_clock_s(track, &track->last_beat, status->last_qrs_s);
    struct observation *seen = track_observe(track, SAW_STATUS);
    seen->stream_s = status->t_s;
    seen->status = (struct wave_status){
        .t_s = t_s,
        .state = STATES[status->state],
        .since_s = track_clock_s(track, status->since_s),
        .searched_s = track_clock_s(track, status->searched_s),
        .last_beat_s = last_qrs_s,
        .last_good_beat_s = last_qrs_s,
        .last_loss_s = track->last_loss_s,
        .lost_s = track->lost_s,
        .quality = status->quality,
        .learning = status->learning,
        .wide_and_fast = status->ventricular_tachycardia,
    };
    second_reading_status(track->second_reading, status);
    observe_runs(track, false);
}

static void on_ppg_status(void *context, const struct ppg_status *status)
{
    static const enum signal_state STATES[] = {[PPG_OFF] = SIGNAL_MISSING,
                                               [PPG_READABLE] = SIGNAL_GOOD,
                                               [PPG_NOISY] = SIGNAL_POOR,
                                               [PPG_PULSELESS] = SIGNAL_FLAT};
    struct track *track = context;
    double t_s = track_clock_s(track, status->t_s);
    struct observation *seen = track_observe(track, SAW_STATUS);
    seen->stream_s = status->t_s;
    seen->status = (struct wave_status){
        .t_s = t_s,
        .state = STATES[status->state],
        .since_s = track_clock_s(track, status->since_s),
        .searched_s = t_s,
        .last_beat_s = settled_clock_s(track, &track->last_beat, status->last_pulse_s),
        .last_good_beat_s = settled_clock_s(track, &track->last_good_beat, status->last_good_pulse_s),
        .last_loss_s = track->last_loss_s,
        .lost_s = track->lost_s,
        .quality = status->quality,
        .learning = status->learning,
    };
}

bool track_start(struct track *track, const struct signal_format *format, struct error *error)
{
    struct ecg *ecg = NULL;
    struct ppg *ppg = NULL;
    if (format->source == SOURCE_ECG)
        ecg = ecg_new(format, &(struct ecg_sink){track, on_qrs, on_ecg_status}, error);
    else if (format->channels)
        ppg = ppg_new(format, track->bed->method, &(struct ppg_sink){track, on_pulse, on_ppg_status}, error);
    if (!ecg && !ppg && (format->source == SOURCE_ECG || format->channels))
        return false;
    struct second_reading *second_reading = ecg ? malloc(sizeof *second_reading) : NULL;
    if (ecg && !second_reading) {
        ecg_free(ecg);
        return error_set(error, "out of memory");
    }
    if (ecg)
        second_reading_init(second_reading, format->channels);
    track_stop(track);
    track->second_reading = second_reading;
    track->format = *format;
    track->ecg = ecg;
    track->ppg = ppg;
    if (format->channels)
        rhythm_attach(track->bed->rhythm, format);
    return true;
}

void track_stop(struct track *track)
{
    track_break(track);
    track_deliver(track, INT64_MAX);
    if (track->ecg)
        ecg_free(track->ecg);
    if (track->ppg)
        ppg_free(track->ppg);
    track->ecg = NULL;
    track->ppg = NULL;
    free(track->second_reading);
    track->second_reading = NULL;
    track->frames = track->probe_frame = 0;
    track->period_s = track->lost_s = 0;
    track->last_loss_s = -INFINITY;
    track->last_beat.stream_s = track->last_good_beat.stream_s = NAN;
    track->reached_s = -INFINITY;
}

void track_break(struct track *track)
{
    if (track->ecg && track->frames) {
        ecg_break(track->ecg);
        observe_runs(track, true);
    }
    if (track->ppg && track->frames)
        ppg_break(track->ppg);
}

void track_relearn(struct track *track)
{
    if (track->ecg) {
        ecg_relearn(track->ecg);
        strip_forget(&track->second_reading->strip);
    }
    if (track->ppg)
        ppg_relearn(track->ppg);
}
