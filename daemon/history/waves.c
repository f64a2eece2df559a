#include "history/rows.h"

#include "base/json.h"
#include "db/wave.h"
#include "util/memory.h"

#include <math.h>

enum {
    MAX_SPAN_S = 120,
    MAX_NUMBER_BYTES = 24, /* with its comma */
};

struct strip_writer {
    const struct history_query *query;
    FILE *out;
    bool started;
    char description[640]; /* the first segment's */
};

/* The members `names` and `calibrated`. */
static void describe(const struct signal_format *format, char *text, size_t capacity)
{
    struct json_writer w = jw_start(text, capacity);
    jw_array(&w, "names");
    for (int channel = 0; channel < format->channels; channel++)
        jw_string(&w, NULL, format->channel[channel].name);
    jw_end_array(&w);
    jw_bool(&w, "calibrated", format->calibrated);
}

static void write_samples(const struct wave_chunk *chunk, int channel, size_t first, size_t count, FILE *out)
{
    const struct signal_channel *scale = &chunk->format->channel[channel];
    /* One decimal more than a single count needs. */
    int decimals = (int)fmin(fmax(ceil(-log10(fabs((double)scale->unit_per_count))) + 1, 0), 6);
    size_t capacity = (count + 1) * MAX_NUMBER_BYTES;
    struct json_writer w = jw_start(must_have(malloc(capacity)), capacity);
    jw_array(&w, NULL);
    for (size_t frame = first; frame < first + count; frame++) {
        double counts = chunk->counts[frame * (size_t)chunk->format->channels + (size_t)channel];
        jw_number(&w, NULL, (counts - scale->zero_count) * scale->unit_per_count, decimals);
    }
    jw_end_array(&w);
    fputs(w.text, out);
    free(w.text);
}

static bool write_segment(void *context, const struct wave_chunk *chunk)
{
    struct strip_writer *strip = context;
    double first = fmax(ceil((strip->query->from_s - chunk->t_s) / chunk->period_s), 0);
    double end = fmin(floor((strip->query->to_s - chunk->t_s) / chunk->period_s) + 1, (double)chunk->frames);
    if (!(first < end))
        return true;

    char description[sizeof strip->description];
    describe(chunk->format, description, sizeof description);
    if (strip->started) {
        fputc(',', strip->out);
    } else {
        fprintf(strip->out, "{%s,\"segments\":[", description);
        memcpy(strip->description, description, sizeof description);
        strip->started = true;
    }
    fprintf(strip->out, "{\"t\":%.4f,\"period_s\":%.12g,", chunk->t_s + first * chunk->period_s, chunk->period_s);
    if (!same_text(description, strip->description))
        fprintf(strip->out, "%s,", description);
    fputs("\"samples\":[", strip->out);
    for (int channel = 0; channel < chunk->format->channels; channel++) {
        fputs(channel ? "," : "", strip->out);
        write_samples(chunk, channel, (size_t)first, (size_t)(end - first), strip->out);
    }
    fputs("]}", strip->out);
    return true;
}

enum history_status history_waves(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    /* Allows a millisecond for a client's rounding. */
    if (!(query->to_s - query->from_s <= MAX_SPAN_S + 0.001)) {
        error_set(error, "waves need from and to, at most %d seconds apart", MAX_SPAN_S);
        return HISTORY_BAD_QUERY;
    }
    struct history_parts parts;
    enum history_status status = rows_find_parts(db, query, &parts, error);
    if (status != HISTORY_OK)
        return status;
    fputc('{', out);
    for (enum source source = SOURCE_ECG; source <= SOURCE_PPG; source++) {
        struct strip_writer strip = {.query = query, .out = out};
        fprintf(out, "\"%s\":", source_name(source));
        for (const struct history_span *part = parts.each; part < parts.each + parts.count; part++)
            if (!wave_read(db, part->encounter, source, query->from_s, query->to_s, write_segment, &strip, error))
                return HISTORY_FAILED;
        fputs(strip.started ? "]}," : "null,", out);
    }
    struct history_query all = {.encounter = query->encounter,
                                .from_s = query->from_s,
                                .to_s = query->to_s,
                                .limit = HISTORY_MAX_LIMIT,
                                .whole_treatment = query->whole_treatment};
    fputs("\"beats\":", out);
    status = history_beats(db, &all, out, error);
    fputs(",\"gaps\":", out);
    if (status == HISTORY_OK)
        status = history_gaps(db, &all, out, error);
    fputc('}', out);
    return status;
}
