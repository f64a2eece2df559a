/* The samples of an EDF, EDF+ or BDF file. In EDF+D, the time between data records is a gap. */
#include "base/file.h"
#include "record/edf_header.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK_SAMPLES = 4096, MAX_SAMPLE_BYTES = 3, ONSET_CAPACITY = 32 };

/* The position of one track's reading. */
struct edf_cursor {
    int64_t next_record;
    int64_t first, end; /* the present data record, in samples of the track */
};

struct edf {
    struct reader reader;
    char *path;
    FILE *file;
    struct edf_header header;
    int64_t records;
    double start_s; /* the onset of the first data record */
    struct edf_cursor cursors[READER_MAX_REQUESTS];
};

static int64_t record_offset(const struct edf *edf, int64_t record)
{
    return edf->header.header_bytes + record * edf->header.record_bytes;
}

/* A data record's annotations begin with its onset, such as "+12.5". */
static bool read_onset(const struct edf *edf, int64_t record, double *onset_s, struct error *error)
{
    const struct edf_signal *annotations = &edf->header.annotations;
    char text[ONSET_CAPACITY] = "", *end;
    size_t length = (size_t)(annotations->per_record * edf->header.sample_bytes);
    if (!file_read_at(edf->file, edf->path, record_offset(edf, record) + annotations->offset, text,
                      length < sizeof text ? length : sizeof text - 1, error))
        return false;
    *onset_s = strtod(text, &end) - edf->start_s;
    if (end == text || !(fabs(*onset_s) <= READER_MAX_DURATION_S))
        return error_set(error, "%s: data record %lld of this EDF+D file does not tell its time", edf->path,
                         (long long)record + 1);
    return true;
}

static bool enter_next_record(const struct edf *edf, size_t track, struct edf_cursor *cursor, struct error *error)
{
    if (cursor->next_record == edf->records) {
        cursor->first = cursor->end = INT64_MAX;
        return true;
    }
    cursor->first = cursor->end;
    if (edf->header.discontinuous) {
        double onset_s;
        if (!read_onset(edf, cursor->next_record, &onset_s, error))
            return false;
        /* Onsets are rounded, so a sample either way is neither a gap nor an overlap. */
        int64_t first = llround(onset_s * edf->header.tracks[track].rate_hz);
        if (first < cursor->end - edf->header.signals[track].per_record / 2 - 1)
            return error_set(error, "%s: data record %lld begins before the one before it has ended", edf->path,
                             (long long)cursor->next_record + 1);
        if (first > cursor->end + 1)
            cursor->first = first;
    }
    cursor->end = cursor->first + edf->header.signals[track].per_record;
    cursor->next_record++;
    return true;
}

/* The lowest number that the format has, where it lies outside the declared range, marks a missing sample. */
static bool read_samples(const struct edf *edf, const struct edf_signal *signal, int64_t offset, size_t count,
                         float *out, size_t stride, struct error *error)
{
    uint8_t bytes[CHUNK_SAMPLES * MAX_SAMPLE_BYTES];
    size_t width = (size_t)edf->header.sample_bytes;
    if (!file_read_at(edf->file, edf->path, offset, bytes, count * width, error))
        return false;
    int32_t sign = 1 << (8 * width - 1);
    bool is_unsigned = signal->low_count >= 0 && signal->high_count >= sign; /* against the standard, but written */
    for (size_t i = 0; i < count; i++) {
        const uint8_t *b = bytes + i * width;
        int32_t value = b[0] | b[1] << 8 | (width == 3 ? b[2] << 16 : 0);
        if (!is_unsigned)
            value = (value ^ sign) - sign;
        bool missing =
            signal->low_is_missing ? value == signal->low_count : value == -sign && value < signal->low_count;
        out[i * stride] = missing ? NAN : (float)value;
    }
    return true;
}

static bool fill_request(const struct edf *edf, const struct sample_request *request, struct edf_cursor *cursor,
                         struct error *error)
{
    const struct edf_signal *signal = &edf->header.signals[request->track];
    for (size_t done = 0, count; done < request->count; done += count) {
        int64_t at = request->first + (int64_t)done;
        if (at >= cursor->end && !enter_next_record(edf, request->track, cursor, error))
            return false;
        int64_t until = at < cursor->first ? cursor->first : cursor->end;
        count = request->count - done < CHUNK_SAMPLES ? request->count - done : CHUNK_SAMPLES;
        if (until - at < (int64_t)count)
            count = (size_t)(until - at);
        if (at < cursor->first) {
            request_mark_missing(request, done, done + count);
            continue;
        }
        int64_t offset = record_offset(edf, cursor->next_record - 1) + signal->offset +
                         (at - cursor->first) * edf->header.sample_bytes;
        if (!read_samples(edf, signal, offset, count, request->out + done * request->stride, request->stride, error))
            return false;
    }
    return true;
}

static bool fill(struct reader *reader, const struct sample_request *requests, size_t request_count,
                 struct error *error)
{
    struct edf *edf = (struct edf *)reader;
    for (size_t i = 0; i < request_count; i++)
        if (!fill_request(edf, &requests[i], &edf->cursors[i], error))
            return false;
    return true;
}

static void close_edf(struct reader *reader)
{
    struct edf *edf = (struct edf *)reader;
    if (edf->file)
        fclose(edf->file);
    free(edf->path);
    free(edf);
}

static bool count_records(struct edf *edf, int64_t size, struct error *error)
{
    int64_t declared = edf->header.declared_records;
    int64_t held = (size - edf->header.header_bytes) / edf->header.record_bytes;
    edf->records = declared > 0 && declared < held ? declared : held;
    if (held < 1)
        return error_set(error, "%s: the file ends before its first data record does", edf->path);
    if (declared > 0 && declared != held)
        error_set(&edf->reader.notice,
                  "%s: the header announces %lld data records and the file holds %lld%s; reading %lld", edf->path,
                  (long long)declared, (long long)held, held < declared ? ", so it is cut short" : "",
                  (long long)edf->records);
    return true;
}

static bool measure_tracks(struct edf *edf, struct error *error)
{
    struct edf_header *header = &edf->header;
    header->discontinuous &= header->annotations.per_record > 0;
    double gaps_s = 0;
    if (header->discontinuous) {
        double first_s, last_s;
        if (!read_onset(edf, 0, &first_s, error))
            return false;
        edf->start_s = first_s;
        if (!read_onset(edf, edf->records - 1, &last_s, error))
            return false;
        gaps_s = fmax(0, last_s - (double)(edf->records - 1) * header->record_s);
    }
    for (size_t i = 0; i < header->count; i++)
        header->tracks[i].samples = edf->records * header->signals[i].per_record +
                                    llround(gaps_s * fmin(header->tracks[i].rate_hz, READER_MAX_RATE_HZ));
    edf->reader.tracks = header->tracks;
    edf->reader.track_count = header->count;
    return true;
}

struct reader *edf_open(const char *path, struct error *error)
{
    struct edf *edf = calloc(1, sizeof *edf);
    if (!edf || !(edf->path = strdup(path))) {
        free(edf);
        error_set(error, "%s: out of memory", path);
        return NULL;
    }
    edf->reader.fill = fill;
    edf->reader.close = close_edf;
    int64_t size;
    if ((edf->file = file_open(path, &size, error)) && edf_header_read(edf->file, path, size, &edf->header, error) &&
        count_records(edf, size, error) && measure_tracks(edf, error))
        return &edf->reader;
    close_edf(&edf->reader);
    return NULL;
}
