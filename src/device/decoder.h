/* Bytes to samples, statuses and losses, with no notion of time. How the bytes are cut never changes what comes out. */
#pragma once

#include "device/protocol.h"
#include "device/status.h"

enum { DECODER_WINDOW = 1536 }; /* more than any codec looks at */

struct decoder_sink {
    void *context;
    void (*sample)(void *context, enum source source, const float *counts);
    void (*status)(void *context, enum source source, const struct device_status *status);
    /* Samples of the main source were lost here. Unless `exact`, their number is a guess and may be 0. */
    void (*loss)(void *context, uint32_t samples, bool exact);
    /* A frame of so many samples came again, with the same counter or time stamp. Nothing of it is handed on. */
    void (*repeat)(void *context, uint32_t samples);
};

struct decoder {
    const struct device_settings *settings;
    struct decoder_sink sink;
    uint64_t frames;     /* that carried a sample or a reading */
    uint64_t good_bytes; /* in frames of any kind */
    uint64_t bad_bytes;
    uint64_t bad_frames;
    const char *hint;        /* advice, when a codec recognises what is wrong */
    uint64_t line_hashes[2]; /* of the last two lines of text */
    struct decoder_stream {
        bool started;   /* a frame has been decoded */
        size_t skipped; /* bytes since the last one */
        int doubtful;   /* frames still to follow in step before their flags and numbers are accepted */
        bool counting;
        uint32_t next_counter;
        _Alignas(8) uint8_t codec[64]; /* the codec's own state, zero at first */
        size_t pending;
    } stream;
    uint8_t window[DECODER_WINDOW];
};

/* The settings must outlive the decoder. */
void decoder_init(struct decoder *decoder, const struct device_settings *settings, const struct decoder_sink *sink);
void decoder_feed(struct decoder *decoder, const uint8_t *bytes, size_t count);
/* Forgets the place in the stream. */
void decoder_restart(struct decoder *decoder);

/* For codecs. `parse` returns the size of the frame that it took, PARSE_MORE if it cannot tell yet, or minus the number
 * of bytes that are no frame. More bytes must never change a result already given. */
enum { PARSE_MORE = 0, PARSE_SKIP = -1 };

/* A frame with data calls one of these before it hands anything on. They report the loss, if any, since the last. */
void decoder_begin_frame(struct decoder *decoder);
/* `counter_mask` is all ones, as wide as the counter. */
void decoder_begin_counted_frame(struct decoder *decoder, uint32_t counter, uint32_t counter_mask, uint32_t samples);

/* For frames of a fixed size that have no checksum, only a fixed pattern and a counter byte. Returns as `parse` does,
 * and has begun the frame if it returns its size. */
int decoder_take_counted_frame(struct decoder *decoder, const uint8_t *bytes, size_t count, size_t size,
                               size_t counter_offset, bool (*looks_right)(const uint8_t *frame));

/* For a line of text with a time stamp. Reports it if it keeps coming, and then returns true. */
bool decoder_is_repeated_line(struct decoder *decoder, const uint8_t *line, size_t size);

static inline bool decoder_in_step(const struct decoder *decoder)
{
    return decoder->stream.started && !decoder->stream.skipped;
}

static inline void decoder_sample(struct decoder *decoder, enum source source, const float *counts)
{
    decoder->sink.sample(decoder->sink.context, source, counts);
}

static inline void decoder_status(struct decoder *decoder, enum source source, struct device_status status)
{
    decoder->sink.status(decoder->sink.context, source, &status);
}

static inline void decoder_loss(struct decoder *decoder, uint32_t samples, bool exact)
{
    decoder->sink.loss(decoder->sink.context, samples, exact);
}

static inline void decoder_repeat(struct decoder *decoder, uint32_t samples)
{
    decoder->stream.counting = false; /* the next counter tells nothing of a loss */
    decoder->sink.repeat(decoder->sink.context, samples);
}

/* An oximeter's frame. Its wave means nothing while the sensor is off. */
static inline void decoder_pleth(struct decoder *decoder, float pleth, struct device_status status)
{
    if (!decoder->stream.doubtful)
        decoder_status(decoder, SOURCE_PPG, status);
    decoder_sample(decoder, SOURCE_PPG, &(float){status.sensor == SENSOR_OFF ? NAN : pleth});
}
