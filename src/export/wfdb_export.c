/* One signal file, whose frames hold several samples of each signal where the rates differ. */
#include "base/file.h"
#include "export/marks.h"
#include "record/annotation.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <string.h>
#include <time.h>

const char *const EXPORT_WFDB_EXTENSIONS[] = {"hea", "dat", "qrs", "ppg", NULL};
static const char *const ANNOTATORS[SOURCE_COUNT] = {[SOURCE_ECG] = "qrs", [SOURCE_PPG] = "ppg"};

struct wfdb_writer {
    struct grid grid;
    const char *stem;
    int frame_rate_hz;
    int bits; /* 16 or 32, which is also the format's number */
    int32_t first[SOURCE_COUNT][SIGNAL_MAX_CHANNELS];
    uint16_t checksum[SOURCE_COUNT][SIGNAL_MAX_CHANNELS];
    struct annotation_file *annotations[SOURCE_COUNT];
};

static int greatest_common_divisor(int a, int b)
{
    while (b) {
        int rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static void choose_layout(struct wfdb_writer *writer)
{
    const struct grid_source *sources = writer->grid.source;
    writer->frame_rate_hz = greatest_common_divisor(sources[SOURCE_ECG].rate_hz, sources[SOURCE_PPG].rate_hz);
    writer->bits = 16;
    for (const struct grid_source *source = sources; source < sources + SOURCE_COUNT; source++)
        for (int i = 0; i < source->format.channels; i++)
            if (source->low[i] <= INT16_MIN || source->high[i] > INT16_MAX)
                writer->bits = 32;
}

static void write_frame(struct wfdb_writer *writer, enum source kind, const float *counts, bool first, FILE *out)
{
    const struct grid_source *source = &writer->grid.source[kind];
    int per_frame = source->rate_hz / writer->frame_rate_hz;
    for (int channel = 0; channel < source->format.channels; channel++) {
        for (int i = 0; i < per_frame; i++) {
            float count = counts[i * source->format.channels + channel];
            int32_t value = !isnan(count) ? (int32_t)count : writer->bits == 16 ? INT16_MIN : INT32_MIN;
            if (first && i == 0)
                writer->first[kind][channel] = value;
            writer->checksum[kind][channel] += (uint16_t)value;
            for (int bit = 0; bit < writer->bits; bit += 8)
                putc_unlocked((uint8_t)((uint32_t)value >> bit), out);
        }
    }
}

static bool write_samples(struct wfdb_writer *writer, FILE *out, struct error *error)
{
    for (int64_t second = 0; second < writer->grid.seconds && !ferror(out); second++) {
        const float *frames[SOURCE_COUNT];
        if (!grid_read_second(&writer->grid, second, frames, error))
            return false;
        for (int frame = 0; frame < writer->frame_rate_hz; frame++) {
            for (int kind = 0; kind < SOURCE_COUNT; kind++) {
                const struct grid_source *source = &writer->grid.source[kind];
                int values = source->rate_hz / writer->frame_rate_hz * source->format.channels;
                if (frames[kind])
                    write_frame(writer, kind, frames[kind] + frame * values, second == 0 && frame == 0, out);
            }
        }
    }
    return true;
}

static void write_signal_line(const struct wfdb_writer *writer, const char *record, enum source kind, int index,
                              FILE *out)
{
    const struct grid_source *source = &writer->grid.source[kind];
    const struct signal_channel *channel = &source->format.channel[index];
    bool has_range = channel->min_count < channel->max_count;
    double span = (double)channel->max_count - channel->min_count + 1;
    char name[32];
    grid_signal_name(source, index, name, sizeof name);
    fprintf(out, "%s.dat %d", record, writer->bits);
    if (source->rate_hz != writer->frame_rate_hz)
        fprintf(out, "x%d", source->rate_hz / writer->frame_rate_hz);
    fprintf(out, " %.7g(%.0f)/%s %d %.0f %d %d 0 %s\n", 1.0 / channel->unit_per_count, channel->zero_count,
            source->format.calibrated ? "mV" : "NU", has_range ? (int)ceil(log2(span)) : writer->bits,
            has_range ? channel->min_count + ceil(span / 2) : 0, writer->first[kind][index],
            (int16_t)writer->checksum[kind][index], name);
}

static bool write_header(struct wfdb_writer *writer, FILE *out, struct error *error)
{
    (void)error;
    const struct grid *grid = &writer->grid;
    const char *record = strrchr(writer->stem, '/') ? strrchr(writer->stem, '/') + 1 : writer->stem;
    time_t start = (time_t)grid->start_s;
    struct tm parts;
    char local[32], utc[32];
    strftime(local, sizeof local, "%H:%M:%S %d/%m/%Y", localtime_r(&start, &parts));
    strftime(utc, sizeof utc, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&start, &parts));
    fprintf(out, "%s %d %d %lld %s\n", record,
            grid->source[SOURCE_ECG].format.channels + grid->source[SOURCE_PPG].format.channels, writer->frame_rate_hz,
            (long long)grid->seconds * writer->frame_rate_hz, local);
    for (int kind = 0; kind < SOURCE_COUNT; kind++)
        for (int i = 0; i < grid->source[kind].format.channels; i++)
            write_signal_line(writer, record, kind, i, out);
    fprintf(out, "# hrtd " HRTD_VERSION ", encounter %lld, from %s\n", (long long)grid->request->encounter, utc);
    return true;
}

static bool write_file(struct wfdb_writer *writer, const char *extension,
                       bool (*write)(struct wfdb_writer *writer, FILE *out, struct error *error), struct error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.%s", writer->stem, extension);
    FILE *out = fopen(path, "wbe");
    if (!out)
        return error_set(error, "%s: %s", path, strerror(errno));
    if (write(writer, out, error))
        return file_finish(out, path, error);
    fclose(out);
    return false;
}

static void annotate(void *context, const struct mark *mark)
{
    struct wfdb_writer *writer = context;
    struct annotation_file *file = writer->annotations[mark->source];
    if (mark->type == MARK_NOTE)
        annotation_note(file ? file : writer->annotations[SOURCE_PPG], mark->t_s, mark->text);
    else if (file && mark->type == MARK_BEAT)
        annotation_beat(file, mark->t_s, (enum beat_label)mark->text[0],
                        mark->source == SOURCE_PPG ? writer->grid.source[SOURCE_ECG].format.channels : 0);
    else if (file && strcmp(mark->text, "unknown") != 0)
        annotation_rhythm(file, mark->t_s, strcmp(mark->text, "af") == 0 ? "(AFIB" : "(N");
}

static bool write_annotations(struct wfdb_writer *writer, struct error *error)
{
    bool written = true;
    for (int kind = 0; kind < SOURCE_COUNT && written; kind++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s.%s", writer->stem, ANNOTATORS[kind]);
        /* WFDB's tools count in samples of the fastest signal. */
        double rate_hz = fmax(writer->grid.source[SOURCE_ECG].rate_hz, writer->grid.source[SOURCE_PPG].rate_hz);
        if (writer->grid.source[kind].format.channels)
            written = (writer->annotations[kind] = annotation_create(path, rate_hz, error));
    }
    written = written && marks_read(&writer->grid, annotate, writer, error);
    for (int kind = 0; kind < SOURCE_COUNT; kind++)
        if (writer->annotations[kind] && !annotation_finish(writer->annotations[kind], error))
            written = false;
    return written;
}

bool export_wfdb(const struct export_request *request, const char *stem, struct error *error)
{
    struct wfdb_writer writer = {.stem = stem};
    bool written = grid_open(&writer.grid, request, GRID_OWN_RATES, error);
    if (written) {
        choose_layout(&writer);
        written = write_file(&writer, "dat", write_samples, error) && write_annotations(&writer, error) &&
                  write_file(&writer, "hea", write_header, error);
    }
    grid_close(&writer.grid);
    return written;
}
