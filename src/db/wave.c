#include "db/wave.h"

#include "base/json.h"
#include "db/database.h"
#include "db/wave_codec.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

enum { DESCRIPTION_CAPACITY = 1024, MAX_FRAMES = 1 << 20 };

struct wave_writer {
    sqlite3 *db;
    struct wave_encoder *encoder;
    sqlite3_stmt *add_format, *add_wave;
};

struct wave_writer *wave_writer_new(sqlite3 *db)
{
    struct wave_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return NULL;
    writer->db = db;
    writer->encoder = wave_encoder_new();
    writer->add_format = database_query(db, "INSERT OR IGNORE INTO wave_format (description) VALUES (?1)", "");
    writer->add_wave = database_query(
        db,
        "INSERT INTO wave (encounter, source, at_ms, period_ms, frames, format, flac) "
        "SELECT id, ?3, (?4 - start) * 1000, ?5 * 1000, ?6, (SELECT id FROM wave_format WHERE description = ?1), ?7 "
        "FROM encounter WHERE id = ?2",
        "");
    if (writer->encoder && writer->add_format && writer->add_wave)
        return writer;
    wave_writer_free(writer);
    return NULL;
}

void wave_writer_free(struct wave_writer *writer)
{
    if (!writer)
        return;
    wave_encoder_free(writer->encoder);
    sqlite3_finalize(writer->add_format);
    sqlite3_finalize(writer->add_wave);
    free(writer);
}

static void describe(const struct signal_format *format, char *text)
{
    struct json_writer w = jw_start(text, DESCRIPTION_CAPACITY);
    jw_object(&w, NULL);
    jw_number(&w, "rate_hz", format->rate_hz, 6);
    jw_bool(&w, "calibrated", format->calibrated);
    jw_array(&w, "channels");
    for (const struct signal_channel *c = format->channel; c < format->channel + format->channels; c++) {
        jw_object(&w, NULL);
        jw_string(&w, "name", c->name);
        jw_number(&w, "zero_count", c->zero_count, 3);
        jw_number(&w, "counts_per_unit", 1.0 / c->unit_per_count, 6);
        jw_number(&w, "min_count", c->min_count, 0);
        jw_number(&w, "max_count", c->max_count, 0);
        jw_end_object(&w);
    }
    jw_end_array(&w);
    jw_end_object(&w);
}

static float member(const json_t *object, const char *key)
{
    return (float)json_number_value(json_object_get(object, key));
}

static bool parse_description(const char *text, struct signal_format *format)
{
    json_t *root = text ? json_loads(text, 0, NULL) : NULL, *channels = json_object_get(root, "channels");
    format->rate_hz = json_number_value(json_object_get(root, "rate_hz"));
    format->calibrated = json_is_true(json_object_get(root, "calibrated"));
    format->channels = (int)json_array_size(channels);
    bool ok = format->channels >= 1 && format->channels <= SIGNAL_MAX_CHANNELS;
    for (int i = 0; ok && i < format->channels; i++) {
        const json_t *stored = json_array_get(channels, i);
        const char *name = json_string_value(json_object_get(stored, "name"));
        struct signal_channel *c = &format->channel[i];
        snprintf(c->name, sizeof c->name, "%s", name ? name : "");
        c->zero_count = member(stored, "zero_count");
        c->unit_per_count = member(stored, "counts_per_unit") != 0 ? 1 / member(stored, "counts_per_unit") : 1;
        c->min_count = member(stored, "min_count");
        c->max_count = member(stored, "max_count");
    }
    json_decref(root);
    return ok;
}

static int step_once(sqlite3_stmt *statement)
{
    sqlite3_step(statement);
    return sqlite3_reset(statement);
}

int wave_write(struct wave_writer *writer, int64_t encounter, const struct wave_chunk *chunk)
{
    size_t size;
    const uint8_t *flac = wave_encode(writer->encoder, chunk->counts, chunk->frames, chunk->format->channels, &size);
    if (!flac)
        return SQLITE_NOMEM;
    char description[DESCRIPTION_CAPACITY];
    describe(chunk->format, description);
    sqlite3_bind_text(writer->add_format, 1, description, -1, SQLITE_STATIC);
    int code = step_once(writer->add_format);
    if (code != SQLITE_OK)
        return code;
    sqlite3_stmt *add = writer->add_wave;
    sqlite3_bind_text(add, 1, description, -1, SQLITE_STATIC);
    sqlite3_bind_int64(add, 2, encounter);
    sqlite3_bind_text(add, 3, source_name(chunk->format->source), -1, SQLITE_STATIC);
    sqlite3_bind_double(add, 4, chunk->t_s);
    sqlite3_bind_double(add, 5, chunk->period_s);
    sqlite3_bind_int64(add, 6, (int64_t)chunk->frames);
    sqlite3_bind_blob64(add, 7, flac, size, SQLITE_STATIC);
    return step_once(add);
}

/* The caller frees the counts. */
static float *unpack(sqlite3_stmt *row, struct signal_format *format, struct wave_chunk *chunk)
{
    chunk->t_s = sqlite3_column_double(row, 0);
    chunk->period_s = sqlite3_column_double(row, 1);
    chunk->frames = (size_t)sqlite3_column_int64(row, 2);
    if (chunk->frames == 0 || chunk->frames > MAX_FRAMES ||
        !parse_description((const char *)sqlite3_column_text(row, 3), format))
        return NULL;
    float *counts = malloc(chunk->frames * format->channels * sizeof *counts);
    const uint8_t *flac = sqlite3_column_blob(row, 4);
    if (counts && wave_decode(flac, (size_t)sqlite3_column_bytes(row, 4), counts, chunk->frames, format->channels))
        return counts;
    free(counts);
    return NULL;
}

bool wave_read(sqlite3 *db, int64_t encounter, enum source source, double from_s, double to_s,
               bool (*chunk)(void *context, const struct wave_chunk *chunk), void *context, struct error *error)
{
    sqlite3_stmt *rows = database_query(
        db,
        "SELECT start + at_ms / 1000, period_ms / 1000, frames, description, flac "
        "FROM encounter AS e CROSS JOIN wave AS w ON w.encounter = e.id JOIN wave_format AS f ON f.id = w.format "
        "WHERE e.id = ?1 AND source = ?2 AND at_ms BETWEEN (?3 - ?5 - start) * 1000 AND (?4 - start) * 1000 "
        "AND at_ms + frames * period_ms > (?3 - start) * 1000 ORDER BY at_ms",
        "isfff", encounter, source_name(source), from_s, to_s, 2.0 * WAVE_CHUNK_MAX_S);
    bool wanted = true;
    while (rows && wanted && sqlite3_step(rows) == SQLITE_ROW) {
        struct signal_format format = {.source = source};
        struct wave_chunk stored = {.format = &format};
        float *counts = unpack(rows, &format, &stored);
        if (!counts) {
            sqlite3_finalize(rows);
            return error_set(error, "the stored %s wave at %.0f is damaged", source_name(source), stored.t_s);
        }
        stored.counts = counts;
        wanted = chunk(context, &stored);
        free(counts);
    }
    int code = rows ? sqlite3_finalize(rows) : sqlite3_errcode(db);
    return code == SQLITE_OK || database_explain(db, code, error);
}
