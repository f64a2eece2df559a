#include "record/flac.h"

#include <FLAC/stream_decoder.h>
#include <math.h>
#include <stdlib.h>

struct flac {
    FLAC__StreamDecoder *decoder;
    const char *path;
    unsigned channel, channels;
    int32_t missing_value;
    int64_t samples;
    bool damaged;
    int64_t block_first;
    size_t block_length;
    float block[FLAC__MAX_BLOCK_SIZE];
};

static FLAC__StreamDecoderWriteStatus on_block(const FLAC__StreamDecoder *decoder, const FLAC__Frame *frame,
                                               const FLAC__int32 *const channels[], void *context)
{
    (void)decoder;
    struct flac *flac = context;
    if (flac->channel >= frame->header.channels || frame->header.blocksize > FLAC__MAX_BLOCK_SIZE)
        return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
    flac->block_first += (int64_t)flac->block_length;
    flac->block_length = frame->header.blocksize;
    const FLAC__int32 *values = channels[flac->channel];
    for (size_t i = 0; i < flac->block_length; i++)
        flac->block[i] = values[i] == flac->missing_value ? NAN : (float)values[i];
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void on_metadata(const FLAC__StreamDecoder *decoder, const FLAC__StreamMetadata *metadata, void *context)
{
    (void)decoder;
    struct flac *flac = context;
    flac->samples = (int64_t)metadata->data.stream_info.total_samples;
    flac->channels = metadata->data.stream_info.channels;
}

static void on_damage(const FLAC__StreamDecoder *decoder, FLAC__StreamDecoderErrorStatus status, void *context)
{
    (void)decoder;
    (void)status;
    ((struct flac *)context)->damaged = true;
}

struct flac *flac_open(FILE *stream, const char *path, int channel, int32_t missing_value, int64_t *samples,
                       struct error *error)
{
    struct flac *flac = calloc(1, sizeof *flac);
    if (!flac || !(flac->decoder = FLAC__stream_decoder_new())) {
        fclose(stream);
        free(flac);
        error_set(error, "%s: out of memory", path);
        return NULL;
    }
    flac->path = path;
    flac->channel = (unsigned)channel;
    flac->missing_value = missing_value;
    if (FLAC__stream_decoder_init_FILE(flac->decoder, stream, on_block, on_metadata, on_damage, flac) !=
            FLAC__STREAM_DECODER_INIT_STATUS_OK ||
        !FLAC__stream_decoder_process_until_end_of_metadata(flac->decoder) || flac->channel >= flac->channels) {
        error_set(error, "%s: this is not the FLAC file that the header describes", path);
        flac_close(flac);
        return NULL;
    }
    *samples = flac->samples;
    return flac;
}

void flac_close(struct flac *flac)
{
    if (flac)
        FLAC__stream_decoder_delete(flac->decoder);
    free(flac);
}

bool flac_read(struct flac *flac, int64_t first, size_t count, float *out, size_t stride, struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        int64_t sample = first + (int64_t)i;
        while (sample >= flac->block_first + (int64_t)flac->block_length)
            if (FLAC__stream_decoder_get_state(flac->decoder) == FLAC__STREAM_DECODER_END_OF_STREAM ||
                !FLAC__stream_decoder_process_single(flac->decoder) || flac->damaged)
                return error_set(error, "%s: the file is damaged or cut short at sample %lld", flac->path,
                                 (long long)sample);
        out[i * stride] = flac->block[sample - flac->block_first];
    }
    return true;
}
