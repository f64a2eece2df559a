/* Hands a block of samples to its analyser, in slices that end at the ticks. */
#include "bed/state.h"

#include <math.h>

/* A loss that is shorter than this cannot hide a beat, so it need not be noticed. */
static const double LOSS_PROBE_S = 0.06;
/* However few frames a break lost, it blinds the analyser for about this long. */
static const double BLIND_AFTER_BREAK_S = 0.1;

/* Frames of unknown number were lost. A long loss already has its gap, from the source's state. */
static void cross_gap(struct track *track, double resumes_s)
{
    struct bed *bed = track->bed;
    track_break(track);
    track->last_loss_s = resumes_s;
    track->lost_s += fmax(resumes_s - track->reached_s, BLIND_AFTER_BREAK_S);
    bed_advance(bed, resumes_s);
    if (!track->gap.cause && !bed->occupancy.vacant)
        report_gap(bed, &(struct gap){track->source, fmin(track->reached_s, resumes_s), resumes_s, "missing"});
}

static void anchor(struct track *track, const struct signal_block *block)
{
    double stream_s = (double)track->frames / track->format.rate_hz;
    if (block->period_s == track->period_s && fabs(track_clock_s(track, stream_s) - block->t_s) < SAME_TIME_S)
        return;
    track->anchor_s = block->t_s;
    track->anchor_stream_s = stream_s;
    track->period_s = block->period_s;
    track->stretch = block->period_s * track->format.rate_hz;
}

static bool is_lost(const float *frame, int channels)
{
    for (int channel = 0; channel < channels; channel++)
        if (!isnan(frame[channel]))
            return false;
    return true;
}

static void analyse(struct track *track, const float *counts, size_t frames)
{
    if (track->ecg) {
        ecg_feed(track->ecg, counts, frames);
    } else {
        rhythm_ppg_samples(track->bed->rhythm, counts, frames);
        ppg_feed(track->ppg, counts, frames);
    }
    track->frames += (int64_t)frames;
}

/* Statuses tell of the losses so far, so each loss is noted only when the analyser has had the frames before it. */
static void feed_slice(struct track *track, const float *counts, size_t frames)
{
    int channels = track->format.channels;
    int64_t first = track->frames, end = first + (int64_t)frames;
    int64_t stride = (int64_t)(LOSS_PROBE_S * track->format.rate_hz) + 1;
    for (; track->probe_frame < end; track->probe_frame += stride) {
        if (!is_lost(counts + (track->probe_frame - first) * channels, channels))
            continue;
        analyse(track, counts + (track->frames - first) * channels, (size_t)(track->probe_frame - track->frames));
        track->last_loss_s = track_clock_s(track, (double)track->probe_frame / track->format.rate_hz);
        track->lost_s += (double)stride * track->period_s;
    }
    analyse(track, counts + (track->frames - first) * channels, (size_t)(end - track->frames));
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
        feed_slice(track, block->counts + done * (size_t)track->format.channels, frames);
        done += frames;
        track->reached_s = block->t_s + (double)done * block->period_s;
        bed_advance(bed, track->reached_s);
    }
}
