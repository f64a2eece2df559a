#include "device/lane.h"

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
/* Oximeters average over seconds, so a greater leap from one status to the next is believed only when repeated. */
static const float MAX_SPO2_LEAP = 3, MAX_RATE_LEAP_BPM = 10, MAX_PERFUSION_LEAP = 1;

void lane_init(struct lane *lane, const struct signal_format *format, const struct signal_sink *sink, bool unchecked)
{
    *lane = (struct lane){
        .format = *format,
        .sink = *sink,
        .unchecked = unchecked,
        .filtering = unchecked && (format->source == SOURCE_PPG || format->rate_hz >= MIN_FILTERED_ECG_HZ),
        .status = status_without_numbers(SENSOR_ON),
    };
    if (format->source == SOURCE_ECG && format->channel[0].max_count > format->channel[0].min_count)
        lane->railed_limit = (int)(RAILED_S * format->rate_hz);
    clock_init(&lane->clock, format->rate_hz);
    for (int i = 0; i < SIGNAL_MAX_CHANNELS; i++)
        glitch_init(&lane->glitch[i], format->source == SOURCE_PPG || format->rate_hz >= MIN_SMOOTH_ECG_HZ);
}

static void forget_numbers(struct lane *lane)
{
    lane->status = status_without_numbers(lane->status.sensor);
    lane->has_status = false;
}

void lane_anchor(struct lane *lane, double t_s)
{
    if (t_s - clock_next_s(&lane->clock) > NUMBERS_LIFE_S && lane->format.channels)
        forget_numbers(lane);
    clock_anchor(&lane->clock, t_s);
    lane->anchored = true;
}

double lane_next_s(const struct lane *lane)
{
    return clock_next_s(&lane->clock) + (double)(lane->frames + lane->waiting) * lane->clock.period_s;
}

void lane_flush(struct lane *lane)
{
    if (!lane->frames)
        return;
    struct signal_block block = {
        .source = lane->format.source,
        .t_s = clock_next_s(&lane->clock),
        .period_s = lane->clock.period_s,
        .after_gap = lane->after_gap,
        .frames = lane->frames,
        .counts = lane->counts,
    };
    lane->clock.ticks += lane->frames;
    lane->frames = 0;
    lane->after_gap = false;
    lane->sink.block(lane->sink.context, &block);
}

static void send_reading(struct lane *lane)
{
    lane_flush(lane);
    lane->reading_age = 0;
    struct device_reading reading = {
        .source = lane->format.source,
        .t_s = clock_next_s(&lane->clock),
        .sensor = lane->leads_off ? SENSOR_OFF : lane->status.sensor,
        .artefact = lane->status.artefact,
        .battery_low = lane->status.battery_low,
        .spo2_percent = lane->status.spo2_percent,
        .pulse_rate_bpm = lane->status.pulse_rate_bpm,
        .perfusion_percent = lane->status.perfusion_percent,
    };
    if (lane->sink.reading)
        lane->sink.reading(lane->sink.context, &reading);
}

/* Returns whether every lead is at its limit. */
static bool blank_railed_leads(struct lane *lane, float *frame)
{
    int off = 0;
    for (int i = 0; i < lane->format.channels; i++) {
        const struct signal_channel *channel = &lane->format.channel[i];
        if (frame[i] > channel->min_count && frame[i] < channel->max_count)
            lane->railed[i] = 0;
        else if (!isnan(frame[i]) && lane->railed[i] < lane->railed_limit)
            lane->railed[i]++;
        if (lane->railed[i] == lane->railed_limit) {
            frame[i] = NAN;
            off++;
        }
    }
    return off == lane->format.channels;
}

/* Takes the frame that lies ready behind those gathered. */
static void gather(struct lane *lane, float *frame)
{
    bool leads_off = lane->railed_limit && blank_railed_leads(lane, frame);
    lane->frames++;
    if (leads_off != lane->leads_off || ++lane->reading_age >= READING_INTERVAL_S * lane->format.rate_hz) {
        lane->leads_off = leads_off;
        send_reading(lane);
    } else if (lane->frames == LANE_BLOCK_FRAMES) {
        lane_flush(lane);
    }
}

static void note_damage(struct lane *lane)
{
    lane->lossy_until = lane->received + (uint64_t)(LOSSY_S * lane->format.rate_hz);
}

/* Returns where the frame lies. */
static float *filter(struct lane *lane, const float *counts)
{
    float *frame = lane->counts + lane->frames * lane->format.channels;
    bool mended = false;
    int channels = lane->format.channels;
    assert(channels <= SIGNAL_MAX_CHANNELS);
    for (int i = 0; i < channels; i++)
        frame[i] = lane->filtering ? glitch_pass(&lane->glitch[i], counts[i], &mended) : counts[i];
    lane->mended += mended;
    if (mended)
        note_damage(lane);
    return frame;
}

void lane_sample(struct lane *lane, const float *counts)
{
    if (lane->has_status && ++lane->status_age > NUMBERS_LIFE_S * lane->format.rate_hz)
        forget_numbers(lane);
    bool suspect = lane->filtering && lane->format.source == SOURCE_PPG && lane->received < lane->lossy_until;
    if (suspect && glitch_cut_leap(lane->glitch, *counts))
        lane_gap(lane, 0);
    float *frame = filter(lane, counts);
    if (lane->filtering && lane->waiting < GLITCH_DELAY)
        lane->waiting++;
    else
        gather(lane, frame);
}

void lane_gap(struct lane *lane, double samples)
{
    static const float MISSING[SIGNAL_MAX_CHANNELS] = {NAN, NAN, NAN};
    for (int behind = GLITCH_DELAY; lane->waiting; behind--) {
        float *frame = filter(lane, MISSING);
        if (behind == lane->waiting) {
            lane->waiting--;
            gather(lane, frame);
        }
    }
    lane_flush(lane);
    lane->clock.ticks += samples;
    lane->status_age += samples;
    lane->after_gap = lane->received > 0;
    if (lane->after_gap && samples > 0)
        note_damage(lane);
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

void lane_status(struct lane *lane, const struct device_status *status)
{
    lane->status_age = 0;
    lane->doubted = lane->unchecked && lane->has_status && !lane->doubted && leaps(&lane->status, status);
    bool changed = !lane->doubted && (!lane->has_status || !same_status(&lane->status, status));
    if (changed)
        lane->status = *status;
    lane->has_status = true;
    if (changed || !lane->format.channels)
        send_reading(lane);
}
