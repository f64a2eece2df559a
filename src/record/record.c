#include "record/record.h"

#include "base/array.h"
#include "base/file.h"
#include "base/text.h"
#include "record/beat_list.h"
#include "record/choose.h"
#include "record/csv_samples.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const double STRETCH_S = 0.25;
/* The file is read this many stretches at a time, which spreads the cost of a read. */
enum { STRETCHES_PER_BATCH = 64 };

/* The frames of one source that were read last. */
struct frame_batch {
    float *counts;
    int64_t first;
    int64_t handed; /* the next frame for the sink */
    int64_t total;  /* in the record */
};

struct record {
    struct beat_list *beats; /* or else a reader */
    struct reader *reader;
    struct choice choice[SOURCE_COUNT];
    struct frame_batch batch[SOURCE_COUNT];
    int64_t stretch; /* the next one */
    double duration_s;
};

static bool refuse_foreign(const char *path, const char *start, struct error *error)
{
    static const struct {
        const char *magic, *advice;
    } FOREIGN[] = {
        {"PK\3\4", "a workbook or a zip archive; save the sheet as CSV, or unpack it"},
        {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
        {"\x1F\x8B", "compressed with gzip; unpack it first"},
        {"%PDF", "a PDF document, which holds no samples"},
        {"SQLite f", "a database; 'hrtd export' writes its encounters as recordings"},
    };
    for (size_t i = 0; i < COUNT_OF(FOREIGN); i++)
        if (strncmp(start, FOREIGN[i].magic, strlen(FOREIGN[i].magic)) == 0)
            return error_set(error, "%s: this file is %s", path, FOREIGN[i].advice);
    return true;
}

/* WFDB's users name a record with no extension, or by its signal file. The caller frees the result. */
static char *header_of(const char *path)
{
    const char *extension = file_extension(path);
    bool signal_file = text_in_list(extension, "dat mat");
    if (!signal_file && access(path, F_OK) == 0)
        return NULL;
    int stem = (int)(signal_file ? (size_t)(extension - 1 - path) : strlen(path));
    char *header;
    if (asprintf(&header, "%.*s.hea", stem, path) < 0)
        return NULL;
    if (access(header, F_OK) == 0)
        return header;
    free(header);
    return NULL;
}

static bool open_table(struct record *record, const char *path, const struct record_options *options,
                       struct error *error)
{
    struct table *table = table_open(path, error);
    if (!table)
        return false;
    if (options->signals[SOURCE_ECG] || options->signals[SOURCE_PPG] || !beat_list_fits(table))
        return (record->reader = csv_samples_open(table, options->rate_hz, error));
    if (options->use[SOURCE_ECG])
        return (record->beats = beat_list_open(table, options->rate_hz, error));
    table_close(table);
    return error_set(error, "%s: this is a list of ECG beats; it holds no PPG", path);
}

static bool open_by_kind(struct record *record, const char *path, const struct record_options *options,
                         struct error *error)
{
    char *header = header_of(path);
    if (header || text_in_list(file_extension(path), "hea")) {
        record->reader = wfdb_open(header ? header : path, error);
        free(header);
        return record->reader;
    }
    int64_t size;
    FILE *stream = file_open(path, &size, error);
    if (!stream)
        return false;
    char start[9] = "";
    size_t got = fread(start, 1, sizeof start - 1, stream);
    fclose(stream);
    if (got == 0)
        return error_set(error, "%s: the file is empty", path);
    if (!refuse_foreign(path, start, error))
        return false;
    bool named_as_text = text_in_list(file_extension(path), "csv tsv txt");
    if (text_in_list(file_extension(path), "edf bdf") ||
        (!named_as_text && (strcmp(start, "0       ") == 0 || strcmp(start, "\377BIOSEMI") == 0)))
        return (record->reader = edf_open(path, error));
    return open_table(record, path, options, error);
}

static bool prepare_batches(struct record *record, const char *path, const struct record_options *options,
                            struct error *error)
{
    struct error cause;
    if (!choose_signals(record->reader, options, record->choice, &cause))
        return error_set(error, "%s: %s", path, cause.text);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct signal_format *format = record_format(record, source);
        if (!format)
            continue;
        struct frame_batch *batch = &record->batch[source];
        batch->total = record->reader->tracks[record->choice[source].track[0]].samples;
        record->duration_s = fmax(record->duration_s, (double)batch->total / format->rate_hz);
        if (!(format->rate_hz <= READER_MAX_RATE_HZ))
            return error_set(error, "%s: a sample rate of %g Hz is beyond belief", path, format->rate_hz);
        if (!(record->duration_s <= READER_MAX_DURATION_S))
            return error_set(error, "%s: by its length and sample rate the recording lasts over a year", path);
        size_t frames = (size_t)(STRETCHES_PER_BATCH * STRETCH_S * format->rate_hz) + 2;
        if (!(batch->counts = calloc(frames * (size_t)format->channels, sizeof(float))))
            return error_set(error, "%s: out of memory", path);
    }
    return record->duration_s > 0 || error_set(error, "%s: the recording holds no samples", path);
}

struct record *record_open(const char *path, const struct record_options *options, struct error *error)
{
    struct record *record = calloc(1, sizeof *record);
    if (!record)
        error_set(error, "%s: out of memory", path);
    else if (open_by_kind(record, path, options, error) &&
             (record->beats || prepare_batches(record, path, options, error)))
        return record;
    record_close(record);
    return NULL;
}

void record_close(struct record *record)
{
    if (!record)
        return;
    beat_list_close(record->beats);
    if (record->reader)
        record->reader->close(record->reader);
    for (int source = 0; source < SOURCE_COUNT; source++)
        free(record->batch[source].counts);
    free(record);
}

bool record_is_beat_list(const struct record *record)
{
    return record->beats;
}

const struct signal_format *record_format(const struct record *record, enum source source)
{
    return record->choice[source].format.channels ? &record->choice[source].format : NULL;
}

const char *record_notice(const struct record *record)
{
    return record->reader && *record->reader->notice.text ? record->reader->notice.text : NULL;
}

static int64_t frames_before(const struct record *record, enum source source, int64_t stretch)
{
    int64_t frames = (int64_t)((double)stretch * STRETCH_S * record->choice[source].format.rate_hz);
    return frames < record->batch[source].total ? frames : record->batch[source].total;
}

static bool read_batch(struct record *record, struct error *error)
{
    struct sample_request requests[READER_MAX_REQUESTS];
    size_t request_count = 0;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct choice *choice = &record->choice[source];
        struct frame_batch *batch = &record->batch[source];
        batch->first = batch->handed;
        size_t count = (size_t)(frames_before(record, source, record->stretch + STRETCHES_PER_BATCH) - batch->first);
        for (int i = 0; i < choice->format.channels; i++)
            requests[request_count++] = (struct sample_request){choice->track[i], batch->first, count,
                                                                batch->counts + i, (size_t)choice->format.channels};
    }
    return record->reader->fill(record->reader, requests, request_count, error);
}

enum record_step record_read(struct record *record, const struct record_sink *sink, struct error *error)
{
    if (record->beats)
        return beat_list_read(record->beats, sink, error);
    if (record->batch[SOURCE_ECG].handed == record->batch[SOURCE_ECG].total &&
        record->batch[SOURCE_PPG].handed == record->batch[SOURCE_PPG].total)
        return RECORD_END;
    if (record->stretch % STRETCHES_PER_BATCH == 0 && !read_batch(record, error))
        return RECORD_FAILED;
    record->stretch++;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct signal_format *format = &record->choice[source].format;
        struct frame_batch *batch = &record->batch[source];
        int64_t end = frames_before(record, source, record->stretch);
        if (end == batch->handed)
            continue;
        struct signal_block block = {
            .source = source,
            .t_s = (double)batch->handed / format->rate_hz,
            .period_s = 1 / format->rate_hz,
            .frames = (size_t)(end - batch->handed),
            .counts = batch->counts + (batch->handed - batch->first) * format->channels,
        };
        batch->handed = end;
        sink->signal.block(sink->signal.context, &block);
    }
    return RECORD_MORE;
}

double record_progress(const struct record *record)
{
    if (record->beats)
        return beat_list_progress(record->beats);
    return fmin(1, (double)record->stretch * STRETCH_S / record->duration_s);
}
