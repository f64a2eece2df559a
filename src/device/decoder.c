#include "device/decoder.h"

#include <string.h>

/* A counter that leaps further was reset, and tells nothing about the time that passed. */
static const double MAX_COUNTED_LOSS_S = 600;
/* A counter that steps back a little is an adapter handing over stale frames again, not a loss of nearly 256. */
enum { MAX_REPEATED_FRAMES = 16 };
/* Noise passes for a frame or two of an oximeter every second, but not for this many in a row. */
enum { DOUBTFUL_FRAMES = 6 };

void decoder_init(struct decoder *decoder, const struct device_settings *settings, const struct decoder_sink *sink)
{
    memset(decoder, 0, offsetof(struct decoder, window));
    decoder->settings = settings;
    decoder->sink = *sink;
}

void decoder_restart(struct decoder *decoder)
{
    memset(&decoder->stream, 0, sizeof decoder->stream);
}

static void skip(struct decoder *decoder, size_t count)
{
    /* A run of bad bytes counts once, and again for each frame that would have fitted in it. */
    double frame_bytes = decoder->settings->protocol->bytes_per_sample;
    size_t before = decoder->stream.skipped;
    decoder->stream.skipped += count;
    decoder->stream.doubtful = DOUBTFUL_FRAMES;
    decoder->bad_bytes += count;
    decoder->bad_frames += (uint64_t)(ceil(decoder->stream.skipped / frame_bytes) - ceil(before / frame_bytes));
}

static size_t parse_window(struct decoder *decoder)
{
    size_t done = 0;
    while (done < decoder->stream.pending) {
        int size = decoder->settings->protocol->parse(decoder, decoder->window + done, decoder->stream.pending - done);
        if (size == PARSE_MORE)
            break;
        if (size < 0)
            skip(decoder, -size);
        else
            decoder->good_bytes += size;
        done += size < 0 ? -size : size;
    }
    return done;
}

void decoder_feed(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    while (count) {
        size_t room = DECODER_WINDOW - decoder->stream.pending;
        size_t taken = count < room ? count : room;
        memcpy(decoder->window + decoder->stream.pending, bytes, taken);
        decoder->stream.pending += taken;
        bytes += taken;
        count -= taken;
        size_t done = parse_window(decoder);
        decoder->stream.pending -= done;
        memmove(decoder->window, decoder->window + done, decoder->stream.pending);
    }
}

static double skipped_samples(const struct decoder *decoder)
{
    double samples = decoder->stream.skipped / decoder->settings->protocol->bytes_per_sample;
    return fmin(samples, MAX_COUNTED_LOSS_S * decoder->settings->rate_hz);
}

static void begin(struct decoder *decoder)
{
    decoder->stream.started = true;
    decoder->stream.skipped = 0;
    decoder->stream.doubtful -= decoder->stream.doubtful > 0;
    decoder->frames++;
}

void decoder_begin_frame(struct decoder *decoder)
{
    if (decoder->stream.started && decoder->stream.skipped)
        decoder_loss(decoder, (uint32_t)fmax(1, round(skipped_samples(decoder))), false);
    begin(decoder);
}

void decoder_begin_counted_frame(struct decoder *decoder, uint32_t counter, uint32_t counter_mask, uint32_t samples)
{
    struct decoder_stream *stream = &decoder->stream;
    uint32_t lost_frames = (counter - stream->next_counter) & counter_mask;
    if (stream->started && (lost_frames || stream->skipped || !stream->counting)) {
        double lost = (double)lost_frames * samples;
        bool may_have_wrapped = skipped_samples(decoder) > (double)counter_mask * samples / 2;
        bool repeated = lost_frames > counter_mask - MAX_REPEATED_FRAMES;
        if (!stream->counting || repeated || lost > MAX_COUNTED_LOSS_S * decoder->settings->rate_hz)
            decoder_loss(decoder, 0, false);
        else if (may_have_wrapped)
            decoder_loss(decoder, (uint32_t)skipped_samples(decoder), false);
        else if (lost_frames)
            decoder_loss(decoder, (uint32_t)lost, true);
    }
    stream->counting = true;
    stream->next_counter = (counter + 1) & counter_mask;
    begin(decoder);
}

bool decoder_is_repeated_line(struct decoder *decoder, const uint8_t *line, size_t size)
{
    uint64_t hash = 0xCBF29CE484222325U; /* FNV-1a */
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ line[i]) * 0x100000001B3U;
    /* Two lines can fall within one second of the device's clock, but not three. */
    bool repeated = hash == decoder->line_hashes[0] && hash == decoder->line_hashes[1];
    decoder->line_hashes[1] = decoder->line_hashes[0];
    decoder->line_hashes[0] = hash;
    if (repeated)
        decoder_repeat(decoder, 1);
    return repeated;
}

/* The counter is the next one, or has leapt by just as many frames as the skipped bytes were part of. */
static bool is_expected(const struct decoder *decoder, uint8_t counter, size_t frame_size)
{
    const struct decoder_stream *stream = &decoder->stream;
    uint8_t lost_frames = counter - stream->next_counter;
    return stream->counting && (!lost_frames || lost_frames == (stream->skipped + frame_size - 1) / frame_size);
}

int decoder_take_counted_frame(struct decoder *decoder, const uint8_t *bytes, size_t count, size_t size,
                               size_t counter_offset, bool (*looks_right)(const uint8_t *frame))
{
    if (count < size)
        return PARSE_MORE;
    if (!looks_right(bytes))
        return PARSE_SKIP;
    uint8_t counter = bytes[counter_offset];
    if (!is_expected(decoder, counter, size)) {
        /* The counter itself may be what was damaged, so the next frame has to confirm it. */
        if (count < 2 * size)
            return PARSE_MORE;
        if (!looks_right(bytes + size))
            return PARSE_SKIP;
        uint8_t step = bytes[size + counter_offset] - counter;
        if (memcmp(bytes, bytes + size, size) == 0)
            decoder_repeat(decoder, 1);
        if (step != 1)
            return -(int)size;
    }
    decoder_begin_counted_frame(decoder, counter, UINT8_MAX, 1);
    return (int)size;
}
