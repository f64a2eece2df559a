#include "db/wave_codec.h"

#include "base/signal.h"

#include <FLAC/stream_decoder.h>
#include <FLAC/stream_encoder.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLE_BITS = 24,
    MISSING = -(1 << (SAMPLE_BITS - 1)),
    LARGEST = (1 << (SAMPLE_BITS - 1)) - 1,
    BLOCK_FRAMES = 2560,   /* ten seconds at the usual rates, so one block header a chunk */
    STATED_RATE_HZ = 8000, /* FLAC needs one; the row has the real period */
    /* Partitions down to 40 frames, so that the quiet stretches between QRS complexes get their own short code. */
    PARTITION_ORDER = 6,
    CONVERT_FRAMES = 512,
};

struct wave_encoder {
    FLAC__StreamEncoder *flac;
    uint8_t *bytes;
    size_t size, capacity;
};

struct wave_encoder *wave_encoder_new(void)
{
    struct wave_encoder *encoder = calloc(1, sizeof *encoder);
    if (encoder && (encoder->flac = FLAC__stream_encoder_new()))
        return encoder;
    free(encoder);
    return NULL;
}

void wave_encoder_free(struct wave_encoder *encoder)
{
    if (!encoder)
        return;
    FLAC__stream_encoder_delete(encoder->flac);
    free(encoder->bytes);
    free(encoder);
}

static FLAC__StreamEncoderWriteStatus collect(const FLAC__StreamEncoder *flac, const FLAC__byte *bytes, size_t count,
                                              uint32_t frames, uint32_t block, void *context)
{
    (void)flac, (void)frames, (void)block;
    struct wave_encoder *encoder = context;
    if (encoder->size + count > encoder->capacity) {
        size_t capacity = 2 * (encoder->size + count);
        uint8_t *grown = realloc(encoder->bytes, capacity);
        if (!grown)
            return FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
        encoder->bytes = grown;
        encoder->capacity = capacity;
    }
    memcpy(encoder->bytes + encoder->size, bytes, count);
    encoder->size += count;
    return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

static int32_t to_sample(float count)
{
    if (isnan(count))
        return MISSING;
    return count >= LARGEST ? LARGEST : count <= -LARGEST ? -LARGEST : (int32_t)lrintf(count);
}

const uint8_t *wave_encode(struct wave_encoder *encoder, const float *counts, size_t frames, int channels, size_t *size)
{
    FLAC__StreamEncoder *flac = encoder->flac;
    FLAC__stream_encoder_set_compression_level(flac, 0);
    FLAC__stream_encoder_set_max_residual_partition_order(flac, PARTITION_ORDER);
    FLAC__stream_encoder_set_channels(flac, (uint32_t)channels);
    FLAC__stream_encoder_set_bits_per_sample(flac, SAMPLE_BITS);
    FLAC__stream_encoder_set_sample_rate(flac, STATED_RATE_HZ);
    FLAC__stream_encoder_set_blocksize(flac, BLOCK_FRAMES);
    FLAC__stream_encoder_set_total_samples_estimate(flac, frames);
    encoder->size = 0;
    bool ok = FLAC__stream_encoder_init_stream(flac, collect, NULL, NULL, NULL, encoder) ==
              FLAC__STREAM_ENCODER_INIT_STATUS_OK;
    for (size_t done = 0; ok && done < frames; done += CONVERT_FRAMES) {
        int32_t samples[CONVERT_FRAMES * SIGNAL_MAX_CHANNELS];
        size_t now = frames - done < CONVERT_FRAMES ? frames - done : CONVERT_FRAMES;
        for (size_t i = 0; i < now * channels; i++)
            samples[i] = to_sample(counts[done * channels + i]);
        ok = FLAC__stream_encoder_process_interleaved(flac, samples, (uint32_t)now);
    }
    ok &= FLAC__stream_encoder_finish(flac);
    *size = encoder->size;
    return ok ? encoder->bytes : NULL;
}

struct decoding {
    const uint8_t *bytes;
    size_t bytes_left;
    float *counts;
    size_t frames_left;
    int channels;
    bool failed;
};

static FLAC__StreamDecoderReadStatus supply(const FLAC__StreamDecoder *flac, FLAC__byte *bytes, size_t *count,
                                            void *context)
{
    (void)flac;
    struct decoding *decoding = context;
    *count = *count < decoding->bytes_left ? *count : decoding->bytes_left;
    if (*count == 0)
        return FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
    memcpy(bytes, decoding->bytes, *count);
    decoding->bytes += *count;
    decoding->bytes_left -= *count;
    return FLAC__STREAM_DECODER_READ_STATUS_CONTINUE;
}

static FLAC__StreamDecoderWriteStatus take(const FLAC__StreamDecoder *flac, const FLAC__Frame *block,
                                           const FLAC__int32 *const *samples, void *context)
{
    (void)flac;
    struct decoding *decoding = context;
    if (block->header.blocksize > decoding->frames_left || (int)block->header.channels != decoding->channels)
        return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
    for (size_t i = 0; i < block->header.blocksize; i++)
        for (int channel = 0; channel < decoding->channels; channel++)
            *decoding->counts++ = samples[channel][i] == MISSING ? NAN : (float)samples[channel][i];
    decoding->frames_left -= block->header.blocksize;
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void note_failure(const FLAC__StreamDecoder *flac, FLAC__StreamDecoderErrorStatus status, void *context)
{
    (void)flac, (void)status;
    ((struct decoding *)context)->failed = true;
}

bool wave_decode(const uint8_t *flac, size_t size, float *counts, size_t frames, int channels)
{
    struct decoding decoding = {flac, size, counts, frames, channels, false};
    FLAC__StreamDecoder *decoder = FLAC__stream_decoder_new();
    if (!decoder)
        return false;
    bool ok = FLAC__stream_decoder_init_stream(decoder, supply, NULL, NULL, NULL, NULL, take, NULL, note_failure,
                                               &decoding) == FLAC__STREAM_DECODER_INIT_STATUS_OK &&
              FLAC__stream_decoder_process_until_end_of_stream(decoder);
    FLAC__stream_decoder_delete(decoder);
    return ok && !decoding.failed && decoding.frames_left == 0;
}
