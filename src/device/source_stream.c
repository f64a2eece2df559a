#include "device/source_stream.h"

#include <assert.h>

/* Sampled more slowly, a QRS can be a single sample, and must not be taken for a glitch. */
static const double MIN_FILTERED_ECG_HZ = 120;
static const double MIN_SMOOTH_ECG_HZ = 240; /* an R wave then spans ten samples */
/* No QRS clips this long: the amplifier's input is open. Left in, the flat line would read as asystole. */
static const double RAILED_S = 0.5;
/* So soon after damage, a leap in a pulse wave is frames lost without a trace, and not the oximeter's gain. */
static const double LOSSY_S = 60;
static const double READING_INTERVAL_S = 1;
static const double NUMBERS_LIFE_S = 3; /* of a device that sends them once a second */
/* Oximeters average over seconds, so a greater leap from one status to the next is accepted only when repeated. */
static const float MAX_SPO2_LEAP = 3, MAX_RATE_LEAP_BPM = 10, MAX_PERFUSION_LEAP = 1;

const float MISSING_FRAME[SIGNAL_MAX_CHANNELS] = {NAN, NAN, NAN};

void source_stream_init(struct source_stream *stream, const struct signal_format *format,
                        const struct signal_sink *sink, bool unchecked)
{
    *stream = (struct source_stream){
        .format = *format,
        .sink = *sink,
        .unchecked = unchecked,
        .filtering = unchecked && (format->source == SOURCE_PPG || format->rate_hz >= MIN_FILTERED_ECG_HZ),
        .status = status_without_numbers(SENSOR_ON),
    };
    if (format->source == SOURCE_ECG && format->channel[0].max_count > format->channel[0].min_count)
        stream->railed_limit = (int)(RAILED_S * format->rate_hz);
    clock_init(&stream->clock, format->rate_hz);
    for (int i = 0; i < SIGNAL_MAX_CHANNELS; i++)
        glitch_init(&stream->glitch[i], format->source == SOURCE_PPG || format->rate_hz >= MIN_SMOOTH_ECG_HZ);
}

static void forget_numbers(struct source_stream *stream)
{
    stream->status = status_without_numbers(stream->status.sensor);
    stream->has_status = false;
}

void source_stream_anchor(struct source_stream *stream, double t_s)
{
    if (t_s - clock_next_s(&stream->clock) > NUMBERS_LIFE_S && stream->format.channels)
        forget_numbers(stream);
    clock_anchor(&stream->clock, t_s);
    stream->anchored = true;
}

double source_stream_next_s(const struct source_stream *stream)
{
    return clock_next_s(&stream->clock) + (double)(stream->frames + stream->waiting) * stream->clock.period_s;
}

void source_stream_flush(struct source_stream *stream)
{
    if (!stream->frames)
        return;
    struct signal_block block = {
        .source = stream->format.source,
        .t_s = clock_next_s(&stream->clock),
        .period_s = stream->clock.period_s,
        .after_gap = stream->after_gap,
        .frames = stream->frames,
        .counts = stream->counts,
    };
    stream->clock.ticks += stream->frames;
    stream->frames = 0;
    stream->after_gap = false;
    stream->sink.block(stream->sink.context, &block);
}

static void send_reading(struct source_stream *stream)
{
    source_stream_flush(stream);
    stream->reading_age = 0;
    struct device_reading reading = {
        .source = stream->format.source,
        .t_s = clock_next_s(&stream->clock),
        .sensor = stream->leads_off ? SENSOR_OFF : stream->status.sensor,
        .artefact = stream->status.artefact,
        .battery_low = stream->status.battery_low,
        .spo2_percent = stream->status.spo2_percent,
        .pulse_rate_bpm = stream->status.pulse_rate_bpm,
        .perfusion_percent = stream->status.perfusion_percent,
        .fault = stream->fault,
    };
    if (stream->sink.reading)
        stream->sink.reading(stream->sink.context, &reading);
}

/* Returns whether every lead is at its limit. */
static bool blank_railed_leads(struct source_stream *stream, float *frame)
{
    int off = 0;
    for (int i = 0; i < stream->format.channels; i++) {
        const struct signal_channel *channel = &stream->format.channel[i];
        if (frame[i] > channel->min_count && frame[i] < channel->max_count)
            stream->railed[i] = 0;
        else if (!isnan(frame[i]) && stream->railed[i] < stream->railed_limit)
            stream->railed[i]++;
        if (stream->railed[i] == stream->railed_limit) {
            frame[i] = NAN;
            off++;
        }
    }
    return off == stream->format.channels;
}

/* Takes the frame that lies ready behind those gathered. */
static void gather(struct source_stream *stream, float *frame)
{
    bool leads_off = stream->railed_limit && blank_railed_leads(stream, frame);
    stream->frames++;
    if (leads_off != stream->leads_off || ++stream->reading_age >= READING_INTERVAL_S * stream->format.rate_hz) {
        stream->leads_off = leads_off;
        send_reading(stream);
    } else if (stream->frames == STREAM_BLOCK_FRAMES) {
        source_stream_flush(stream);
    }
}

static void note_damage(struct source_stream *stream)
{
    stream->lossy_until = stream->received + (uint64_t)(LOSSY_S * stream->format.rate_hz);
}

/* Returns where the frame lies. */
static float *filter(struct source_stream *stream, const float *counts)
{
    float *frame = stream->counts + stream->frames * stream->format.channels;
    bool mended = false;
    int channels = stream->format.channels;
    assert(channels <= SIGNAL_MAX_CHANNELS);
    for (int i = 0; i < channels; i++)
        frame[i] = stream->filtering ? glitch_pass(&stream->glitch[i], counts[i], &mended) : counts[i];
    stream->mended += mended;
    if (mended)
        note_damage(stream);
    return frame;
}

void source_stream_sample(struct source_stream *stream, const float *counts)
{
    if (stream->fault)
        counts = MISSING_FRAME;
    if (stream->has_status && ++stream->status_age > NUMBERS_LIFE_S * stream->format.rate_hz)
        forget_numbers(stream);
    bool suspect = stream->filtering && stream->format.source == SOURCE_PPG && stream->received < stream->lossy_until;
    if (suspect && glitch_cut_leap(stream->glitch, *counts))
        source_stream_gap(stream, 0);
    float *frame = filter(stream, counts);
    if (stream->filtering && stream->waiting < GLITCH_DELAY)
        stream->waiting++;
    else
        gather(stream, frame);
}

void source_stream_gap(struct source_stream *stream, double samples)
{
    for (int behind = GLITCH_DELAY; stream->waiting; behind--) {
        float *frame = filter(stream, MISSING_FRAME);
        if (behind == stream->waiting) {
            stream->waiting--;
            gather(stream, frame);
        }
    }
    source_stream_flush(stream);
    stream->clock.ticks += samples;
    stream->status_age += samples;
    stream->after_gap = stream->received > 0;
    if (stream->after_gap && samples > 0)
        note_damage(stream);
}

void source_stream_set_fault(struct source_stream *stream, enum device_fault fault)
{
    if (fault == stream->fault)
        return;
    stream->fault = fault;
    forget_numbers(stream);
    /* A device without a wave is about to give its status, and that is the reading. */
    if (stream->format.channels)
        send_reading(stream);
}

static bool same_number(float a, float b)
{
    return a == b || (isnan(a) && isnan(b));
}

static bool same_status(const struct device_status *a, const struct device_status *b)
{
    return a->sensor == b->sensor && a->artefact == b->artefact && a->battery_low == b->battery_low &&
           same_number(a->spo2_percent, b->spo2_percent) && same_number(a->pulse_rate_bpm, b->pulse_rate_bpm) &&
           same_number(a->perfusion_percent, b->perfusion_percent);
}

static bool leaps(const struct device_status *from, const struct device_status *to)
{
    return from->sensor != to->sensor || fabsf(to->spo2_percent - from->spo2_percent) > MAX_SPO2_LEAP ||
           fabsf(to->pulse_rate_bpm - from->pulse_rate_bpm) > MAX_RATE_LEAP_BPM ||
           fabsf(to->perfusion_percent - from->perfusion_percent) > MAX_PERFUSION_LEAP;
}

void source_stream_status(struct source_stream *stream, const struct device_status *status)
{
    if (stream->fault) {
        if (!stream->format.channels)
            send_reading(stream);
        return;
    }
    stream->status_age = 0;
    stream->doubted = stream->unchecked && stream->has_status && !stream->doubted && leaps(&stream->status, status);
    bool changed = !stream->doubted && (!stream->has_status || !same_status(&stream->status, status));
    if (changed)
        stream->status = *status;
    stream->has_status = true;
    if (changed || !stream->format.channels)
        send_reading(stream);
}
