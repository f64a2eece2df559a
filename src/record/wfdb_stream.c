#include "record/wfdb_stream.h"

#include "base/file.h"
#include "record/flac.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK_BYTES = 32768, MAX_GROUP_BYTES = 4 };

struct wfdb_stream {
    struct wfdb_signal signal;
    char *path;
    FILE *file; /* or else: */
    struct flac *flac;
    int64_t size;
    int64_t samples; /* of this signal in the file */
    size_t chunk_frames;
    uint8_t *bytes;
    /* Format 8: */
    double level;
    int64_t summed;
};

static bool open_flac(struct wfdb_stream *stream, int64_t promised_frames, struct error *error)
{
    const struct wfdb_signal *signal = &stream->signal;
    int64_t samples = 0;
    stream->flac =
        flac_open(stream->file, stream->path, signal->channel, packing_missing_value(signal->packing), &samples, error);
    stream->file = NULL;
    stream->samples = samples ? samples - signal->offset : promised_frames * signal->per_frame;
    return stream->flac;
}

static bool open_packed(struct wfdb_stream *stream, struct error *error)
{
    const struct wfdb_signal *signal = &stream->signal;
    int64_t bytes = stream->size > signal->offset ? stream->size - signal->offset : 0;
    stream->samples = packing_samples_in(signal->packing, bytes) / signal->frame_samples * signal->per_frame;
    size_t frame_bytes = (size_t)signal->frame_samples * (size_t)((signal->packing->bits + 7) / 8);
    stream->chunk_frames = CHUNK_BYTES / frame_bytes + 1;
    /* A chunk may begin and end within a frame, and those within a group. */
    stream->bytes = malloc((stream->chunk_frames + 1) * frame_bytes + (size_t)2 * MAX_GROUP_BYTES);
    stream->level = signal->initial_count;
    return stream->bytes || error_set(error, "%s: out of memory", stream->path);
}

static bool open_stream(struct wfdb_stream *stream, int64_t *frames, struct error *error)
{
    if (!(stream->file = file_open(stream->path, &stream->size, error)))
        return false;
    if (!(stream->signal.packing->group_bytes ? open_packed(stream, error) : open_flac(stream, *frames, error)))
        return false;
    int64_t held = stream->samples / stream->signal.per_frame;
    if (held < *frames)
        return error_set(error, "%s: the file is cut short: it holds %lld of the %lld samples that the header promises",
                         stream->path, (long long)held, (long long)*frames);
    if (*frames == 0)
        *frames = held;
    return true;
}

struct wfdb_stream *wfdb_stream_open(const char *header_path, const struct wfdb_signal *signal, int64_t *frames,
                                     struct error *error)
{
    struct wfdb_stream *stream = calloc(1, sizeof *stream);
    if (!stream || !(stream->path = file_beside(header_path, signal->file))) {
        error_set(error, "%s: out of memory", header_path);
    } else {
        stream->signal = *signal;
        if (open_stream(stream, frames, error))
            return stream;
    }
    wfdb_stream_close(stream);
    return NULL;
}

void wfdb_stream_close(struct wfdb_stream *stream)
{
    if (!stream)
        return;
    if (stream->file)
        fclose(stream->file);
    flac_close(stream->flac);
    free(stream->bytes);
    free(stream->path);
    free(stream);
}

/* Where a sample of the signal stands among all the samples of the file. */
static int64_t place_in_file(const struct wfdb_signal *signal, int64_t sample)
{
    return sample / signal->per_frame * signal->frame_samples + signal->place_in_frame + sample % signal->per_frame;
}

static bool read_chunk(struct wfdb_stream *stream, int64_t first, size_t count, float *out, size_t stride,
                       struct error *error)
{
    const struct wfdb_signal *signal = &stream->signal;
    const struct packing *packing = signal->packing;
    int64_t first_group = place_in_file(signal, first) / packing->group_samples;
    int64_t end_group = place_in_file(signal, first + (int64_t)count - 1) / packing->group_samples + 1;
    int64_t offset = signal->offset + first_group * packing->group_bytes;
    size_t length = (size_t)((end_group - first_group) * packing->group_bytes);
    size_t present = (int64_t)length < stream->size - offset ? length : (size_t)(stream->size - offset);
    memset(stream->bytes + present, 0, length - present);
    if (!file_read_at(stream->file, stream->path, offset, stream->bytes, present, error))
        return false;
    size_t per_frame = (size_t)signal->per_frame;
    for (size_t i = 0; i < per_frame && i < count; i++) {
        size_t place = (size_t)(place_in_file(signal, first + (int64_t)i) - first_group * packing->group_samples);
        packing_unpack(packing, stream->bytes, place, (size_t)signal->frame_samples,
                       (count - i + per_frame - 1) / per_frame, out + i * stride, stride * per_frame);
    }
    if (packing->format == PACKING_DIFFERENCES) {
        for (size_t i = 0; i < count; i++)
            out[i * stride] = (float)(stream->level += out[i * stride]);
        stream->summed += (int64_t)count;
    }
    return true;
}

static bool read_packed(struct wfdb_stream *stream, int64_t first, size_t count, float *out, size_t stride,
                        struct error *error)
{
    /* The differences that skew passes over still count. */
    while (stream->signal.packing->format == PACKING_DIFFERENCES && stream->summed < first)
        if (!read_chunk(stream, stream->summed, 1, out, stride, error))
            return false;
    size_t most = stream->chunk_frames * (size_t)stream->signal.per_frame;
    for (size_t done = 0; done < count; done += most)
        if (!read_chunk(stream, first + (int64_t)done, count - done < most ? count - done : most, out + done * stride,
                        stride, error))
            return false;
    return true;
}

bool wfdb_stream_read(struct wfdb_stream *stream, const struct sample_request *request, struct error *error)
{
    int64_t first = request->first + stream->signal.skew_frames * stream->signal.per_frame;
    int64_t left = stream->samples > first ? stream->samples - first : 0;
    size_t count = left < (int64_t)request->count ? (size_t)left : request->count;
    request_mark_missing(request, count, request->count);
    if (count == 0)
        return true;
    if (stream->flac)
        return flac_read(stream->flac, first + stream->signal.offset, count, request->out, request->stride, error);
    return read_packed(stream, first, count, request->out, request->stride, error);
}
