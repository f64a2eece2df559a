/* Hands a block of samples to its analyser, in slices that end at the ticks. */
#include "monitor/monitor_private.h"

#include <math.h>

/* A loss that is shorter than this cannot hide a beat, so it need not be noticed. */
static const double LOSS_PROBE_S = 0.06;
/* However few frames a break lost, it blinds the analyser for about this long. */
static const double BLIND_AFTER_BREAK_S = 0.1;
/* With its rate wrong by more than this, the ECG's analyser would mistake the width and pace of the complexes. */
static const double MISTUNED_FACTOR = 1.15;

/* A damaged line without a counter loses a frame or two many times a second. Broken at each, the ECG would show
 * nothing. Returns whether the loss was that brief, and has been filled with missing samples. */
static bool fill_brief_gap(struct monitor_input *input, double resumes_s)
{
    static const float MISSING[SIGNAL_MAX_CHANNELS] = {NAN, NAN, NAN};
    double lost_s = resumes_s - input->reached_s;
    if (!input->ecg || lost_s > ECG_MENDED_HOLE_S || lost_s < input->period_s / 2)
        return false;
    for (long frames = lround(lost_s / input->period_s); frames; frames--, input->frames++)
        ecg_feed(input->ecg, MISSING, 1);
    input->last_fill_s = (double)input->frames / input->format.rate_hz;
    return true;
}

/* Frames of unknown number were lost. A long loss already has its gap, from the source's state. */
static void cross_gap(struct monitor_input *input, double resumes_s)
{
    struct monitor *monitor = input->monitor;
    if (!fill_brief_gap(input, resumes_s)) {
        input_break(input);
        input->last_loss_s = resumes_s;
        input->lost_s += fmax(resumes_s - input->reached_s, BLIND_AFTER_BREAK_S);
    }
    monitor_advance(monitor, resumes_s);
    if (!input->gap.cause && monitor->mode == MONITOR_RECORDING)
        report_gap(monitor, input->source, &(struct gap){fmin(input->reached_s, resumes_s), resumes_s, GAP_MISSING});
}

static void anchor(struct monitor_input *input, const struct signal_block *block)
{
    double stream_s = (double)input->frames / input->format.rate_hz;
    if (block->period_s == input->period_s && fabs(input_clock_s(input, stream_s) - block->t_s) < SAME_TIME_S)
        return;
    input->anchor_s = block->t_s;
    input->anchor_stream_s = stream_s;
    input->period_s = block->period_s;
    input->stretch = block->period_s * input->format.rate_hz;
}

static void feed_ppg(struct monitor_input *input, const float *counts, size_t frames)
{
    rhythm_ppg_samples(input->monitor->rhythm, counts, frames);
    ppg_feed(input->ppg, counts, frames);
    input->frames += (int64_t)frames;
}

/* The ECG's analyser reports its own holes. A PPG's are found here, each only when the analyser has had the frames
 * before it, since a status gives the losses so far. */
static void feed_slice(struct monitor_input *input, const float *counts, size_t frames)
{
    int64_t first = input->frames, end = first + (int64_t)frames;
    if (input->ecg) {
        ecg_feed(input->ecg, counts, frames);
        input->frames = end;
        return;
    }
    int64_t stride = (int64_t)(LOSS_PROBE_S * input->format.rate_hz) + 1;
    for (; input->probe_frame < end; input->probe_frame += stride) {
        if (!isnan(counts[input->probe_frame - first]))
            continue;
        feed_ppg(input, counts + (input->frames - first), (size_t)(input->probe_frame - input->frames));
        input->last_loss_s = input_clock_s(input, (double)input->probe_frame / input->format.rate_hz);
        input->lost_s += (double)stride * input->period_s;
    }
    feed_ppg(input, counts + (input->frames - first), (size_t)(end - input->frames));
}

static void follow_ecg_rate(struct monitor_input *input, double period_s)
{
    double rate_hz = fmin(fmax(1 / period_s, ECG_MIN_RATE_HZ), ECG_MAX_RATE_HZ);
    if (rate_hz > MISTUNED_FACTOR * input->format.rate_hz || rate_hz < input->format.rate_hz / MISTUNED_FACTOR)
        input_retune(input, rate_hz);
}

void monitor_feed(struct monitor *monitor, const struct signal_block *block)
{
    struct monitor_input *input = &monitor->inputs[block->source];
    if ((!input->ecg && !input->ppg) || !(block->period_s > 0))
        return;
    if (input->ecg && block->period_s != input->period_s)
        follow_ecg_rate(input, block->period_s);
    if (!input->frames)
        monitor_advance(monitor, block->t_s);
    else if (block->after_gap)
        cross_gap(input, block->t_s);
    anchor(input, block);
    for (size_t done = 0; done < block->frames;) {
        double t_s = block->t_s + (double)done * block->period_s;
        input->stamp = tick_after(t_s);
        double until_tick = ((double)input->stamp / TICKS_PER_SECOND - SAME_TIME_S - t_s) / block->period_s;
        size_t frames = block->frames - done;
        if (until_tick < (double)frames - 1)
            frames = (size_t)(int64_t)until_tick + 1;
        feed_slice(input, block->counts + done * (size_t)input->format.channels, frames);
        done += frames;
        input->reached_s = block->t_s + (double)done * block->period_s;
        monitor_advance(monitor, input->reached_s);
    }
}
