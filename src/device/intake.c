#include "device/intake.h"

#include "device/decoder.h"
#include "device/slow_rate.h"
#include "device/source_stream.h"
#include "device/stuck_wave.h"

#include <stdlib.h>
#include <string.h>

/* A longer known loss is passed on as a gap, not sample by sample. */
static const double MAX_FILLED_LOSS_S = 2;
/* Bytes later than this follow a stall. A counter sizes shorter losses by itself: a byte's worth wraps in a second. */
static const double LATE_S = 0.2, LATE_COUNTED_S = 0.8;
/* The usual lag may creep as fast as a device's clock can be off. */
static const double LAG_CREEP = 0.06;
/* Late bytes are a backlog if they hold this much more than twice the time they took to come. */
static const double BACKLOG_S = 0.75;
/* Late bytes that keep the usual pace for this long, and this many reads, have no backlog behind them. */
static const double BACKLOG_WAIT_S = 0.3;
enum { BACKLOG_WAIT_READS = 3, HELD_CAPACITY = 4096 };
/* Samples further ahead of the clock are a flood. It counts as one until none has been dropped for a while. */
static const double MAX_AHEAD_S = 2, FLOOD_MEMORY_S = 4;
/* A device is frozen once its frames have repeated for this long. Some idle for three seconds when they start. The
 * first of these times is enough to explain a silence. */
static const double REPEATING_S = 1, FROZEN_S = 4;
/* The sample clock follows a rate down to this share of the configured one. No ECG is analysed below the second. */
static const double SLOWEST_SHARE = 0.36, SLOWEST_ECG_HZ = 85;

struct intake {
    struct device_settings settings;
    struct decoder decoder;
    struct source_stream streams[SOURCE_COUNT];
    bool present[SOURCE_COUNT];
    struct source_stream *main;
    uint64_t decoded, lost; /* samples of the main source */

    double arrival_s;
    double anchor_s; /* for the first sample of a stream that has no time yet */
    double usual_lag_s;
    bool dropping;
    double dropped_s;

    uint64_t repeated; /* samples in a row, in frames that came again */
    struct stuck_wave stuck[SOURCE_COUNT];
    struct slow_rate slow_rate;

    double held_since_s;
    int held_reads;
    size_t held_count;
    uint8_t held[HELD_CAPACITY];
};

static struct source_stream *anchored_stream(struct intake *intake, enum source source)
{
    struct source_stream *stream = &intake->streams[source];
    if (!stream->anchored) {
        /* A second wave's sample belongs to the instant of the main one before it. */
        const struct source_stream *main = intake->main;
        double beside_s = fmax(main->clock.origin_s, source_stream_next_s(main) - main->clock.period_s);
        source_stream_anchor(stream, main->anchored ? beside_s : intake->anchor_s);
        if (stream == intake->main)
            intake->usual_lag_s = 0;
    }
    return stream;
}

static void gap_all_streams(struct intake *intake, double samples)
{
    source_stream_gap(intake->main, samples);
    if (!intake->present[SOURCE_ECG] || !intake->present[SOURCE_PPG])
        return;
    /* Nobody knows which wave's frames were lost, so the second wave only keeps up with the main one. */
    struct source_stream *second = &intake->streams[SOURCE_PPG];
    double behind_s = second->anchored ? source_stream_next_s(intake->main) - source_stream_next_s(second) : 0;
    source_stream_gap(second, samples > 0 ? fmax(0, behind_s / second->clock.period_s) : 0);
}

/* A flood is let through in pieces, so that the bed's time never runs away. */
static bool floods(struct intake *intake)
{
    if (intake->settings.replay_clock || !intake->main->anchored)
        return false;
    bool drop = source_stream_next_s(intake->main) - intake->arrival_s > (intake->dropping ? 0 : MAX_AHEAD_S);
    if (drop && !intake->dropping)
        gap_all_streams(intake, 0);
    if (drop)
        intake->dropped_s = intake->arrival_s;
    intake->dropping = drop;
    return drop;
}

/* A level pulse wave is a lost pulse, unless the oximeter claims one all the while. A level ECG is an asystole, unless
 * the same device's oximeter is frozen. */
static bool is_stuck(const struct intake *intake, enum source source)
{
    const struct source_stream *stream = &intake->streams[source], *ppg = &intake->streams[SOURCE_PPG];
    return stuck_wave_is_stuck(&intake->stuck[source], stream->format.rate_hz) &&
           (ppg->fault == DEVICE_FROZEN || (source == SOURCE_PPG && ppg->status.pulse_rate_bpm > 0));
}

static void on_sample(void *context, enum source source, const float *counts)
{
    struct intake *intake = context;
    struct source_stream *stream = anchored_stream(intake, source);
    intake->repeated = 0;
    stuck_wave_add(&intake->stuck[source], *counts);
    source_stream_set_fault(stream, intake->slow_rate.too_slow ? DEVICE_TOO_SLOW
                                    : is_stuck(intake, source) ? DEVICE_FROZEN
                                                               : DEVICE_WORKING);
    intake->decoded += stream == intake->main;
    if (floods(intake))
        intake->lost += stream == intake->main;
    else
        source_stream_sample(stream, counts);
    stream->received++;
}

static void pass_status(struct intake *intake, enum source source, const struct device_status *status)
{
    struct source_stream *stream = anchored_stream(intake, source);
    if (stream->format.channels) {
        if (!intake->dropping)
            source_stream_status(stream, status);
    } else if (intake->settings.replay_clock) {
        source_stream_status(stream, status);
        stream->clock.ticks++;
    } else {
        source_stream_anchor(stream, intake->arrival_s);
        source_stream_status(stream, status);
    }
}

static void on_status(void *context, enum source source, const struct device_status *status)
{
    struct intake *intake = context;
    struct source_stream *stream = &intake->streams[source];
    intake->repeated = 0;
    /* An oximeter that admits to having lost the pulse was only slow to say so. */
    bool admits = source == SOURCE_PPG && stream->fault == DEVICE_FROZEN && !(status->pulse_rate_bpm > 0);
    if (!stream->format.channels || admits)
        source_stream_set_fault(stream, DEVICE_WORKING);
    pass_status(intake, source, status);
}

/* A frozen device's frames still tell the time, so that the bed learns of the fault on the replay clock too. */
static void on_repeat(void *context, uint32_t samples)
{
    struct intake *intake = context;
    intake->repeated += samples;
    if ((double)intake->repeated < FROZEN_S * intake->settings.rate_hz)
        return;
    if (intake->main->fault != DEVICE_FROZEN) {
        anchored_stream(intake, intake->main->format.source);
        gap_all_streams(intake, intake->settings.replay_clock ? (double)(intake->repeated - samples) : 0);
    }
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (!intake->present[source])
            continue;
        struct source_stream *stream = anchored_stream(intake, source);
        source_stream_set_fault(stream, DEVICE_FROZEN);
        if (!stream->format.channels)
            pass_status(intake, source, &stream->status);
        for (uint32_t i = 0; stream->format.channels && i < samples && !floods(intake); i++, stream->received++)
            source_stream_sample(stream, MISSING_FRAME);
    }
}

static void on_loss(void *context, uint32_t samples, bool exact)
{
    struct intake *intake = context;
    struct source_stream *main = anchored_stream(intake, intake->main->format.source);
    intake->lost += intake->decoder.stream.started ? samples : 0;
    if (exact && samples <= MAX_FILLED_LOSS_S * intake->settings.rate_hz) {
        for (uint32_t i = 0; i < samples && !floods(intake); i++)
            for (int source = 0; source < SOURCE_COUNT; source++)
                if (intake->present[source])
                    source_stream_sample(anchored_stream(intake, source), MISSING_FRAME);
    } else if (intake->settings.replay_clock) {
        gap_all_streams(intake, samples);
    } else {
        /* Bad bytes may have been noise on top of the stream, so no more is lost than there was time for. */
        double room =
            main->format.channels ? (intake->arrival_s - source_stream_next_s(main)) / main->clock.period_s : 0;
        samples = (uint32_t)fmax(0, fmin(samples, room + 1));
        gap_all_streams(intake, samples);
    }
    main->received += samples;
}

struct intake *intake_new(const struct device_settings *settings, const struct signal_sink *sink)
{
    struct intake *intake = malloc(sizeof *intake);
    if (!intake)
        return NULL;
    memset(intake, 0, offsetof(struct intake, held));
    intake->settings = *settings;
    intake->dropped_s = -INFINITY;
    decoder_init(&intake->decoder, &intake->settings,
                 &(struct decoder_sink){intake, on_sample, on_status, on_loss, on_repeat});
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct signal_format format;
        intake->present[source] = device_signal_format(settings, source, &format);
        if (intake->present[source])
            source_stream_init(&intake->streams[source], &format, sink,
                               !settings->protocol->checksummed || settings->ignore_crc);
    }
    intake->main = &intake->streams[device_main_source(settings)];
    for (int source = 0; source < SOURCE_COUNT; source++)
        intake->stuck[source].packet_samples = settings->protocol->packet_samples;
    intake->slow_rate.least_hz =
        fmax(SLOWEST_SHARE * settings->rate_hz, intake->present[SOURCE_ECG] ? SLOWEST_ECG_HZ : 0);
    return intake;
}

void intake_free(struct intake *intake)
{
    free(intake);
}

static void lose_time(struct intake *intake)
{
    gap_all_streams(intake, 0);
    decoder_restart(&intake->decoder);
    intake->dropping = false;
    for (int source = 0; source < SOURCE_COUNT; source++)
        intake->streams[source].anchored = false;
}

void intake_restart(struct intake *intake)
{
    intake->held_count = 0;
    lose_time(intake);
}

/* About how long the device takes to send so many bytes. */
static double duration_s(const struct intake *intake, size_t bytes)
{
    bool measured = intake->decoded >= intake->settings.rate_hz;
    double bytes_per_sample =
        measured ? (double)intake->decoder.good_bytes / intake->decoded : intake->settings.protocol->bytes_per_sample;
    return bytes / bytes_per_sample * intake->main->clock.true_period_s;
}

static void steer_clocks(struct intake *intake, const uint64_t *received_before)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct source_stream *stream = &intake->streams[source];
        if (stream->received == received_before[source] || !stream->anchored)
            continue;
        double newest_s = source_stream_next_s(stream) - stream->clock.period_s;
        if (stream == intake->main) {
            double passed_s = (stream->received - received_before[source]) * stream->clock.period_s;
            intake->usual_lag_s = fmin(intake->arrival_s - newest_s, intake->usual_lag_s + LAG_CREEP * passed_s);
        }
        clock_observe(&stream->clock, stream->received, newest_s, intake->arrival_s);
        if (stream->clock.adrift) {
            source_stream_gap(stream, 0);
            source_stream_anchor(stream, intake->arrival_s);
            intake->usual_lag_s = 0;
        }
    }
}

/* Decodes the held bytes, then these. */
static void decode(struct intake *intake, const uint8_t *bytes, size_t count)
{
    uint64_t received_before[SOURCE_COUNT] = {intake->streams[0].received, intake->streams[1].received};
    bool live_wave = !intake->settings.replay_clock && intake->main->format.channels;
    intake->anchor_s = intake->arrival_s - (live_wave ? duration_s(intake, intake->held_count + count) : 0);
    decoder_feed(&intake->decoder, intake->held, intake->held_count);
    intake->held_count = 0;
    decoder_feed(&intake->decoder, bytes, count);
    for (int source = 0; source < SOURCE_COUNT; source++)
        source_stream_flush(&intake->streams[source]);
    if (!live_wave)
        return;
    steer_clocks(intake, received_before);
    if (!intake->repeated)
        slow_rate_observe(&intake->slow_rate, intake->main->received, intake->arrival_s);
}

/* After a stall either the backlog follows, and time runs on unbroken, or it was lost, and there is a gap. The first
 * bytes do not tell which, so they are held until their pace does. Returns whether these were held. */
static bool hold_if_late(struct intake *intake, const uint8_t *bytes, size_t count)
{
    double content_s = duration_s(intake, intake->held_count + count);
    double late_s = intake->arrival_s - (source_stream_next_s(intake->main) + content_s) - fmax(0, intake->usual_lag_s);
    if (late_s < (device_counts_frames(&intake->settings) ? LATE_COUNTED_S : LATE_S))
        return false;
    if (!intake->held_count) {
        intake->held_since_s = intake->arrival_s;
        intake->held_reads = 0;
    }
    double waited_s = intake->arrival_s - intake->held_since_s;
    bool full = intake->held_count + count > HELD_CAPACITY;
    if (content_s > 2 * waited_s + BACKLOG_S || (full && waited_s < BACKLOG_WAIT_S))
        return false;
    if (full || (++intake->held_reads >= BACKLOG_WAIT_READS && waited_s >= BACKLOG_WAIT_S)) {
        intake->lost += (uint64_t)(late_s * intake->settings.rate_hz);
        lose_time(intake);
        return false;
    }
    memcpy(intake->held + intake->held_count, bytes, count);
    intake->held_count += count;
    return true;
}

void intake_feed(struct intake *intake, const uint8_t *bytes, size_t count, double arrival_s)
{
    intake->arrival_s = arrival_s;
    /* Repeated frames do not advance the stream's time, so they would all look late. */
    bool timed =
        !intake->settings.replay_clock && intake->main->format.channels && intake->main->anchored && !intake->repeated;
    if (count && !(timed && hold_if_late(intake, bytes, count)))
        decode(intake, bytes, count);
}

struct intake_report intake_report(const struct intake *intake)
{
    return (struct intake_report){
        .frames = intake->decoder.frames,
        .bad_frames =
            intake->decoder.bad_frames + intake->streams[SOURCE_ECG].mended + intake->streams[SOURCE_PPG].mended,
        .lost_frames = intake->lost,
        .good_bytes = intake->decoder.good_bytes,
        .bad_bytes = intake->decoder.bad_bytes,
        .measured_hz = intake->slow_rate.too_slow ? intake->slow_rate.measured_hz : intake->main->clock.measured_hz,
        .frozen = intake->main->fault == DEVICE_FROZEN ||
                  (double)intake->repeated >= REPEATING_S * intake->settings.rate_hz + 1,
        .too_slow = intake->slow_rate.too_slow,
        .flooding = intake->arrival_s - intake->dropped_s < FLOOD_MEMORY_S,
        .hint = intake->decoder.hint,
    };
}
