#include "sim/transmitter.h"

#include "sim/random.h"

#include <string.h>

enum { STREAM_LINE = 30 };
/* For a text device, which has no range of its own. */
static const double TEXT_COUNTS_PER_MV = 1000, TEXT_PLETH_COUNTS = 4095, TEXT_MAX_COUNT = 1e7;

bool transmitter_open(struct transmitter *transmitter, const struct device_settings *settings,
                      const struct scenario *scenario, const char *record, struct error *error)
{
    enum source main_source = device_main_source(settings);
    *transmitter = (struct transmitter){
        .scenario = scenario,
        .source = main_source,
        .period_s = 1 / (settings->rate_hz * (1 + scenario->rate_error_percent / 100)),
        .random = random_stream((uint64_t)scenario->seed, STREAM_LINE + main_source),
        .encoder.settings = settings,
    };
    bool wanted[SOURCE_COUNT];
    for (int source = 0; source < SOURCE_COUNT; source++)
        wanted[source] = device_signal_format(settings, source, &transmitter->format[source]);
    return subject_open(&transmitter->subject, scenario, record, wanted, error);
}

void transmitter_close(struct transmitter *transmitter)
{
    subject_close(&transmitter->subject);
}

static int32_t clipped(const struct signal_channel *channel, double count)
{
    double low = channel->max_count ? channel->min_count : -TEXT_MAX_COUNT;
    double high = channel->max_count ? channel->max_count : TEXT_MAX_COUNT;
    return (int32_t)lrint(count < low ? low : count > high ? high : count);
}

static int32_t ecg_count(const struct signal_format *format, int lead, const struct vitals *vitals)
{
    const struct signal_channel *channel = &format->channel[lead];
    double range = channel->max_count - channel->min_count;
    double counts_per_mv = range ? range / SUBJECT_ECG_SPAN_MV : TEXT_COUNTS_PER_MV;
    counts_per_mv = format->calibrated ? 1 / channel->unit_per_count : copysign(counts_per_mv, channel->unit_per_count);
    /* An open input drifts to the rail. */
    return clipped(channel, vitals->leads_off ? INFINITY : channel->zero_count + vitals->ecg_mv[lead] * counts_per_mv);
}

static int32_t pleth_count(const struct signal_channel *channel, double pleth)
{
    double range = channel->max_count ? channel->max_count - channel->min_count : TEXT_PLETH_COUNTS;
    return clipped(channel, channel->min_count + range * (channel->unit_per_count < 0 ? 1 - pleth : pleth));
}

/* Returns how many bytes are left. */
static size_t damage(struct transmitter *transmitter, uint8_t *bytes, size_t size)
{
    const struct scenario *scenario = transmitter->scenario;
    if (episodes_include(&transmitter->active, EPISODE_DROPOUT, transmitter->source))
        return 0;
    bool garbage = episodes_include(&transmitter->active, EPISODE_GARBAGE, transmitter->source);
    if (!garbage && !scenario->lost_byte_share && !scenario->flipped_byte_share)
        return size;
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = garbage ? (uint8_t)random_next(&transmitter->random) : bytes[i];
        if (random_between(&transmitter->random, 0, 1) < scenario->flipped_byte_share)
            byte ^= 1 << random_next(&transmitter->random) % 8;
        if (random_between(&transmitter->random, 0, 1) >= scenario->lost_byte_share)
            bytes[kept++] = byte;
    }
    return kept;
}

/* A frozen device sends its last frame or packet again and again. A counter or a time stamp stands still with it. */
static size_t encode(struct transmitter *transmitter, const struct instant *instant, uint8_t *out)
{
    const struct device_settings *settings = transmitter->encoder.settings;
    uint64_t packet_samples = settings->protocol->packet_samples ? settings->protocol->packet_samples : 1;
    bool frozen = episodes_include(&transmitter->active, EPISODE_FROZEN, transmitter->source) &&
                  transmitter->last_frame_size && transmitter->encoder.samples >= packet_samples;
    struct instant *held = &transmitter->held[transmitter->encoder.samples % packet_samples];
    if (!frozen)
        *held = *instant;
    size_t size = encoder_put(&transmitter->encoder, held, out);
    if (size && frozen && (device_counts_frames(settings) || settings->protocol->numbers_only)) {
        size = transmitter->last_frame_size;
        memcpy(out, transmitter->last_frame, size);
    } else if (size) {
        transmitter->last_frame_size = size;
        memcpy(transmitter->last_frame, out, size);
    }
    return size;
}

bool transmitter_next(struct transmitter *transmitter, uint8_t *out, size_t *size, struct error *error)
{
    double t_s = transmitter_time_s(transmitter);
    struct vitals vitals;
    if (!subject_sample(&transmitter->subject, t_s, &vitals, error))
        return false;
    struct instant instant = {.leads_off = vitals.leads_off, .oximeter = vitals.oximeter};
    for (int lead = 0; lead < transmitter->format[SOURCE_ECG].channels; lead++)
        instant.ecg[lead] = ecg_count(&transmitter->format[SOURCE_ECG], lead, &vitals);
    if (transmitter->format[SOURCE_PPG].channels)
        instant.ppg = pleth_count(&transmitter->format[SOURCE_PPG].channel[0], vitals.pleth);
    episodes_follow(&transmitter->active, transmitter->scenario, t_s);
    *size = damage(transmitter, out, encode(transmitter, &instant, out));
    return true;
}
