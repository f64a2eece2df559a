/* One source: feeds its analyser, puts what that finds on the bed's clock, and queues it for the alarms. */
#include "bed/state.h"

#include <math.h>
#include <stdlib.h>

static double clock_of(const struct track *track, double stream_s)
{
    return track->anchor_s + (stream_s - track->anchor_stream_s) * track->stretch;
}

static void deliver_oldest(struct track *track)
{
    const struct observation *seen = &track->queue[track->taken++ % QUEUE_CAPACITY];
    struct monitor *monitor = &track->bed->monitor;
    struct view *view = &monitor->views[track->source];
    switch (seen->what) {
    case SAW_BEAT:
        view_add_beat(view, &seen->beat);
        break;
    case SAW_STATUS:
        view->wave = seen->status;
        break;
    case SAW_READING:
        view->reading = seen->reading;
        view->heard_s = fmax(view->heard_s, seen->reading.t_s);
        break;
    case SAW_RUN:
        monitor_add_run(monitor, &seen->run);
        break;
    case SAW_RHYTHM:
        monitor->af[track->source] = seen->af;
        break;
    case SAW_TURBULENCE:
        monitor->turbulence[track->source] = seen->turbulence;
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
    struct beat timed = *beat;
    timed.source = track->source;
    float transit_ms = rhythm_beat(bed->rhythm, &timed, clock_s);
    timed.t_s = clock_s;
    track_observe(track, SAW_BEAT)->beat = timed;
    bed_emit(bed, &(struct event){EVENT_BEAT, clock_s, .beat = {&timed, transit_ms}});
}

static void on_pulse(void *context, const struct beat *beat)
{
    track_beat(context, beat, clock_of(context, beat->t_s));
}

static void on_qrs(void *context, const struct beat *beat)
{
    struct track *track = context;
    second_reading_beat(track->second_reading, beat);
    track_beat(track, beat, clock_of(track, beat->t_s));
}

static void observe_runs(struct track *track, bool last)
{
    for (struct run run; second_reading_next(track->second_reading, last, &run);) {
        run.first_s = clock_of(track, run.first_s);
        run.last_s = clock_of(track, run.last_s);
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
    double t_s = clock_of(track, status->t_s);
    double last_qrs_s = clock_of(track, status->last_qrs_s);
    track_observe(track, SAW_STATUS)->status = (struct wave_status){
        .t_s = t_s,
        .state = STATES[status->state],
        .since_s = clock_of(track, status->since_s),
        .searched_s = clock_of(track, status->searched_s),
        .last_beat_s = last_qrs_s,
        .last_good_beat_s = last_qrs_s,
        .quality = status->quality,
        .learning = status->learning,
        .wide_and_fast = status->ventricular_tachycardia,
    };
    rhythm_progress(track->bed->rhythm, SOURCE_ECG, status->t_s, t_s);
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
    double t_s = clock_of(track, status->t_s);
    track_observe(track, SAW_STATUS)->status = (struct wave_status){
        .t_s = t_s,
        .state = STATES[status->state],
        .since_s = clock_of(track, status->since_s),
        .searched_s = t_s,
        .last_beat_s = clock_of(track, status->last_pulse_s),
        .last_good_beat_s = clock_of(track, status->last_good_pulse_s),
        .quality = status->quality,
        .learning = status->learning,
    };
    rhythm_progress(track->bed->rhythm, SOURCE_PPG, status->t_s, t_s);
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
    track->frames = 0;
    track->period_s = 0;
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

/* Frames of unknown number were lost. A long loss already has its gap, from the source's state. */
static void cross_gap(struct track *track, double resumes_s)
{
    struct bed *bed = track->bed;
    track_break(track);
    bed_advance(bed, resumes_s);
    if (!track->gap.cause && !bed->occupancy.vacant)
        report_gap(bed, &(struct gap){track->source, fmin(track->reached_s, resumes_s), resumes_s, "missing"});
}

static void anchor(struct track *track, const struct signal_block *block)
{
    double stream_s = (double)track->frames / track->format.rate_hz;
    if (block->period_s == track->period_s && fabs(clock_of(track, stream_s) - block->t_s) < SAME_TIME_S)
        return;
    track->anchor_s = block->t_s;
    track->anchor_stream_s = stream_s;
    track->period_s = block->period_s;
    track->stretch = block->period_s * track->format.rate_hz;
}

void bed_feed(struct bed *bed, const struct signal_block *block)
{
    struct track *track = &bed->tracks[block->source];
    if ((!track->ecg && !track->ppg) || !(block->period_s > 0))
        return;
    if (!track->frames)
        bed_advance(bed, block->t_s);
    else if (block->after_gap)
        cross_gap(track, block->t_s);
    anchor(track, block);
    for (size_t done = 0; done < block->frames;) {
        double t_s = block->t_s + (double)done * block->period_s;
        track->stamp = tick_after(t_s);
        double until_tick = ((double)track->stamp / TICKS_PER_SECOND - SAME_TIME_S - t_s) / block->period_s;
        size_t frames = block->frames - done;
        if (until_tick < (double)frames - 1)
            frames = (size_t)(int64_t)until_tick + 1;
        const float *counts = block->counts + done * (size_t)track->format.channels;
        if (track->ecg) {
            ecg_feed(track->ecg, counts, frames);
        } else {
            rhythm_ppg_samples(bed->rhythm, counts, frames);
            ppg_feed(track->ppg, counts, frames);
        }
        done += frames;
        track->frames += (int64_t)frames;
        track->reached_s = block->t_s + (double)done * block->period_s;
        bed_advance(bed, track->reached_s);
    }
}
