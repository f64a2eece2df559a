/* The data records of continuous EDF+. Many readers refuse the discontinuous kind, so gaps are filled and annotated. */
#include "base/text.h"
#include "export/edf_plan.h"
#include "export/marks.h"

#include <math.h>
#include <string.h>

enum { TEXT_CAPACITY = 200, ANNOTATION_CAPACITY = TEXT_CAPACITY + 64, TIMEKEEPING_BYTES = 16 };

/* Every data record has the same room for annotations, which need not stand in the record of their own time. So they
 * are measured first, and then packed in order. */
struct edf_writer {
    struct grid grid;
    size_t total_bytes, longest_bytes;
    struct edf_plan plan;
    FILE *out;
    int64_t next_second;
    size_t room; /* left in the data record that is being written */
    bool failed;
    struct error *error;
};

/* With its terminator; 0 for a mark that is left out. Normal beats would bury the rest. */
static size_t format_annotation(const struct mark *mark, char annotation[ANNOTATION_CAPACITY])
{
    const char *source = mark->source == SOURCE_ECG ? "ECG" : "PPG";
    char text[TEXT_CAPACITY], duration[32] = "";
    if (mark->type == MARK_BEAT && strcmp(mark->text, "V") != 0 && strcmp(mark->text, "S") != 0)
        return 0;
    if (mark->type == MARK_NOTE)
        text_copy(text, sizeof text, mark->text);
    else
        snprintf(text, sizeof text, "%s %s %s", source, mark->type == MARK_BEAT ? "beat" : "rhythm", mark->text);
    for (char *at = text; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = ' ';
    if (mark->duration_s > 0)
        snprintf(duration, sizeof duration, "\x15%.3f", mark->duration_s);
    snprintf(annotation, ANNOTATION_CAPACITY, "+%.3f%s\x14%s\x14", fabs(mark->t_s), duration, text);
    return strlen(annotation) + 1;
}

static void measure_annotation(void *context, const struct mark *mark)
{
    struct edf_writer *writer = context;
    char annotation[ANNOTATION_CAPACITY];
    size_t bytes = format_annotation(mark, annotation);
    writer->total_bytes += bytes;
    if (bytes > writer->longest_bytes)
        writer->longest_bytes = bytes;
}

static void write_samples(const struct edf_channel *channel, const float *frames, FILE *out)
{
    const struct grid_source *source = channel->source;
    for (int i = 0; i < source->rate_hz; i++) {
        float count = frames[i * source->format.channels + channel->index];
        long digital = isnan(count) ? channel->digital_min : lround((count - channel->offset) / channel->divisor);
        putc_unlocked((uint8_t)digital, out);
        putc_unlocked((uint8_t)((unsigned long)digital >> 8), out);
    }
}

static void end_record(struct edf_writer *writer)
{
    for (; writer->room > 0; writer->room--)
        putc_unlocked(0, writer->out);
}

static bool next_record(struct edf_writer *writer)
{
    const float *frames[SOURCE_COUNT];
    end_record(writer);
    if (writer->failed || writer->next_second == writer->grid.seconds || ferror(writer->out))
        return false;
    writer->failed = !grid_read_second(&writer->grid, writer->next_second, frames, writer->error);
    if (writer->failed)
        return false;
    for (int i = 0; i < writer->plan.channel_count; i++) {
        const struct edf_channel *channel = &writer->plan.channels[i];
        write_samples(channel, frames[channel->source - writer->grid.source], writer->out);
    }
    char onset[2 * TIMEKEEPING_BYTES];
    size_t bytes = (size_t)snprintf(onset, sizeof onset, "+%lld\x14\x14", (long long)writer->next_second++) + 1;
    fwrite(onset, 1, bytes, writer->out);
    writer->room = writer->plan.annotation_bytes - bytes;
    return true;
}

static void write_annotation(void *context, const struct mark *mark)
{
    struct edf_writer *writer = context;
    char annotation[ANNOTATION_CAPACITY];
    size_t bytes = format_annotation(mark, annotation);
    if (bytes > writer->room && !next_record(writer))
        return;
    fwrite(annotation, 1, bytes, writer->out);
    writer->room -= bytes;
}

static bool write_file(struct edf_writer *writer)
{
    if (!marks_read(&writer->grid, measure_annotation, writer, writer->error))
        return false;
    size_t mean_bytes = writer->total_bytes / (size_t)writer->grid.seconds + 1;
    writer->plan = edf_plan(&writer->grid, TIMEKEEPING_BYTES + mean_bytes + writer->longest_bytes);
    edf_write_header(&writer->plan, writer->out);
    if (!marks_read(&writer->grid, write_annotation, writer, writer->error))
        return false;
    while (next_record(writer))
        continue;
    return !writer->failed;
}

bool export_edf(const struct export_request *request, FILE *out, struct error *error)
{
    struct edf_writer writer = {.out = out, .error = error};
    bool written = grid_open(&writer.grid, request, GRID_OWN_RATES, error) && write_file(&writer);
    grid_close(&writer.grid);
    return written;
}
