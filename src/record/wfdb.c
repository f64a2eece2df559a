/* A WFDB record as a row of segments. An ordinary record is its own only segment. */
#include "base/file.h"
#include "record/wfdb_stream.h"

#include <stdlib.h>
#include <string.h>

/* The position of one track's reading. */
struct wfdb_cursor {
    size_t next_segment;
    int64_t first, end;         /* the present segment, in samples of the track */
    struct wfdb_stream *stream; /* NULL where the segment lacks the signal */
    double scale, shift;        /* from the segment's counts to the track's */
};

struct wfdb {
    struct reader reader;
    char *path;
    struct wfdb_header header;
    struct wfdb_header layout; /* with segments: the first one, which names the signals */
    bool variable_layout;      /* segments differ in their signals, which are matched by name */
    struct wfdb_cursor cursors[READER_MAX_REQUESTS];
};

static const struct wfdb_header *layout_of(const struct wfdb *wfdb)
{
    return wfdb->header.segment_count ? &wfdb->layout : &wfdb->header;
}

static bool is_gap(const struct wfdb_segment *segment)
{
    return strcmp(segment->name, "~") == 0;
}

static bool read_segment_header(const struct wfdb *wfdb, const struct wfdb_segment *segment, struct wfdb_header *header,
                                struct error *error)
{
    char name[WFDB_FILE_NAME_CAPACITY + sizeof ".hea"];
    snprintf(name, sizeof name, "%s.hea", segment->name);
    char *path = file_beside(wfdb->path, name);
    bool valid = path ? wfdb_header_read(path, header, error) : error_set(error, "%s: out of memory", wfdb->path);
    if (valid && header->segment_count) {
        wfdb_header_free(header);
        valid = error_set(error, "%s: a segment cannot have segments of its own", path);
    }
    free(path);
    return valid;
}

static const struct wfdb_signal *find_signal(const struct wfdb *wfdb, const struct wfdb_header *segment, size_t track)
{
    if (!wfdb->variable_layout)
        return track < segment->signal_count ? &segment->signals[track] : NULL;
    for (size_t i = 0; i < segment->signal_count; i++)
        if (strcmp(segment->signals[i].track.name, wfdb->reader.tracks[track].name) == 0)
            return &segment->signals[i];
    return NULL;
}

static bool open_signal(struct wfdb *wfdb, const struct wfdb_header *segment, int64_t frames, size_t track_index,
                        struct wfdb_cursor *cursor, struct error *error)
{
    const struct track *track = &wfdb->reader.tracks[track_index];
    const struct wfdb_signal *signal = find_signal(wfdb, segment, track_index);
    if (!signal || !signal->packing)
        return true;
    if (signal->per_frame != layout_of(wfdb)->signals[track_index].per_frame)
        return error_set(error, "%s: signal '%s' changes its sample rate in %s", wfdb->path, track->name, signal->file);
    cursor->scale = signal->track.unit_per_count / track->unit_per_count;
    cursor->shift = track->zero_count - signal->track.zero_count * cursor->scale;
    return (cursor->stream = wfdb_stream_open(wfdb->path, signal, &frames, error));
}

static bool enter_next_segment(struct wfdb *wfdb, size_t track, struct wfdb_cursor *cursor, struct error *error)
{
    wfdb_stream_close(cursor->stream);
    cursor->stream = NULL;
    cursor->first = cursor->end;
    if (!wfdb->header.segment_count) {
        cursor->end = wfdb->reader.tracks[track].samples;
        return open_signal(wfdb, &wfdb->header, wfdb->header.frames, track, cursor, error);
    }
    const struct wfdb_segment *segment = &wfdb->header.segments[cursor->next_segment++];
    cursor->end += segment->frames * wfdb->layout.signals[track].per_frame;
    if (is_gap(segment) || segment->frames == 0)
        return true;
    struct wfdb_header header = {0};
    if (!read_segment_header(wfdb, segment, &header, error))
        return false;
    bool opened = open_signal(wfdb, &header, segment->frames, track, cursor, error);
    wfdb_header_free(&header);
    return opened;
}

static bool read_within_segment(const struct wfdb_cursor *cursor, const struct sample_request *part,
                                struct error *error)
{
    if (!cursor->stream) {
        request_mark_missing(part, 0, part->count);
        return true;
    }
    if (!wfdb_stream_read(cursor->stream, part, error))
        return false;
    if (cursor->scale != 1 || cursor->shift != 0)
        for (size_t i = 0; i < part->count; i++)
            part->out[i * part->stride] = (float)(part->out[i * part->stride] * cursor->scale + cursor->shift);
    return true;
}

static bool fill_request(struct wfdb *wfdb, const struct sample_request *request, struct wfdb_cursor *cursor,
                         struct error *error)
{
    for (size_t done = 0; done < request->count;) {
        int64_t at = request->first + (int64_t)done;
        while (at >= cursor->end)
            if (!enter_next_segment(wfdb, request->track, cursor, error))
                return false;
        struct sample_request part = {request->track, at - cursor->first, request->count - done,
                                      request->out + done * request->stride, request->stride};
        if (cursor->end - at < (int64_t)part.count)
            part.count = (size_t)(cursor->end - at);
        if (!read_within_segment(cursor, &part, error))
            return false;
        done += part.count;
    }
    return true;
}

static bool fill(struct reader *reader, const struct sample_request *requests, size_t request_count,
                 struct error *error)
{
    struct wfdb *wfdb = (struct wfdb *)reader;
    for (size_t i = 0; i < request_count; i++)
        if (!fill_request(wfdb, &requests[i], &wfdb->cursors[i], error))
            return false;
    return true;
}

static void close_wfdb(struct reader *reader)
{
    struct wfdb *wfdb = (struct wfdb *)reader;
    for (size_t i = 0; i < READER_MAX_REQUESTS; i++)
        wfdb_stream_close(wfdb->cursors[i].stream);
    wfdb_header_free(&wfdb->header);
    wfdb_header_free(&wfdb->layout);
    free(reader->tracks);
    free(wfdb->path);
    free(wfdb);
}

static bool read_layout(struct wfdb *wfdb, struct error *error)
{
    struct wfdb_header *header = &wfdb->header;
    header->frames = 0;
    for (size_t i = 0; i < header->segment_count; i++)
        header->frames += header->segments[i].frames;
    wfdb->variable_layout = header->segments[0].frames == 0;
    for (size_t i = 0; i < header->segment_count; i++)
        if (!is_gap(&header->segments[i]))
            return read_segment_header(wfdb, &header->segments[i], &wfdb->layout, error);
    return error_set(error, "%s: every segment is a gap", wfdb->path);
}

/* A header need not give the length: then the first signal file does. */
static bool measure_length(struct wfdb *wfdb, struct error *error)
{
    struct wfdb_header *header = &wfdb->header;
    for (size_t i = 0; i < header->signal_count && header->frames == 0; i++) {
        if (!header->signals[i].packing)
            continue;
        struct wfdb_stream *stream = wfdb_stream_open(wfdb->path, &header->signals[i], &header->frames, error);
        if (!stream)
            return false;
        wfdb_stream_close(stream);
    }
    return true;
}

static bool list_tracks(struct wfdb *wfdb, struct error *error)
{
    const struct wfdb_header *layout = layout_of(wfdb);
    struct reader *reader = &wfdb->reader;
    if (!(reader->tracks = calloc(layout->signal_count + 1, sizeof *reader->tracks)))
        return error_set(error, "%s: out of memory", wfdb->path);
    reader->track_count = layout->signal_count;
    for (size_t i = 0; i < layout->signal_count; i++) {
        struct track *track = &reader->tracks[i];
        *track = layout->signals[i].track;
        track->rate_hz = wfdb->header.frame_rate_hz * layout->signals[i].per_frame;
        track->samples = wfdb->header.frames * layout->signals[i].per_frame;
        if (wfdb->variable_layout) /* each segment has a range of its own */
            track->min_count = track->max_count = 0;
    }
    return true;
}

struct reader *wfdb_open(const char *header_path, struct error *error)
{
    struct wfdb *wfdb = calloc(1, sizeof *wfdb);
    if (!wfdb || !(wfdb->path = strdup(header_path))) {
        free(wfdb);
        error_set(error, "%s: out of memory", header_path);
        return NULL;
    }
    wfdb->reader.fill = fill;
    wfdb->reader.close = close_wfdb;
    if (wfdb_header_read(header_path, &wfdb->header, error) &&
        (wfdb->header.segment_count ? read_layout(wfdb, error) : measure_length(wfdb, error)) &&
        list_tracks(wfdb, error))
        return &wfdb->reader;
    close_wfdb(&wfdb->reader);
    return NULL;
}
