#include "history/tachograms.h"

#include "db/database.h"
#include "event/json.h"
#include "history/rows.h"
#include "util/json_values.h"

enum {
    /* Of each source. More would move no figure that is shown, so a longer series is thinned evenly. */
    MAX_TACHOGRAMS = 1000,
};

struct tachogram_sample {
    enum source source;
    struct turbulence_sums sums;
    size_t count;
    size_t known[TACHOGRAM_LENGTH]; /* a VPB without a pulse leaves two intervals unknown */
    float intervals_ms[TACHOGRAM_LENGTH][MAX_TACHOGRAMS];
};

/* One that was taken in AF or from a paced patient is left out. */
static void add(struct tachogram_sample *sample, const char *event)
{
    json_t *object = event ? json_loads(event, 0, NULL) : NULL;
    struct tachogram tachogram;
    if (tachogram_read(object, &tachogram) && tachogram.source == sample->source && !tachogram.withheld) {
        turbulence_add(&sample->sums, &tachogram);
        sample->count++;
        for (size_t i = 0; i < TACHOGRAM_LENGTH; i++)
            if (!isnan(tachogram.intervals_ms[i]))
                sample->intervals_ms[i][sample->known[i]++] = tachogram.intervals_ms[i];
    }
    json_decref(object);
}

struct keys {
    struct key {
        int64_t encounter, at_ms;
    } * each;
    size_t count, capacity;
};

/* From the narrow index alone. The caller frees keys->each. */
static enum history_status find_all(sqlite3 *db, const struct history_query *query, struct keys *keys,
                                    struct error *error)
{
    sqlite3_stmt *rows =
        rows_prepare(db, query, NULL,
                     "SELECT e.id, r.at_ms FROM encounter AS e CROSS JOIN result AS r INDEXED BY result_by_time"
                     " ON r.encounter = e.id WHERE %s AND NOT e.paced AND r.type = 'tachogram' AND r.source = :source",
                     query->patient ? SQL_OF_PATIENT(":patient") : "e.id IN (SELECT id FROM (" SQL_ASKED_FOR "))");
    while (sqlite3_step(rows) == SQLITE_ROW) {
        if (keys->count == keys->capacity) {
            keys->capacity = keys->capacity * 2 + MAX_TACHOGRAMS;
            keys->each = must_have(reallocarray(keys->each, keys->capacity, sizeof *keys->each));
        }
        keys->each[keys->count++] = (struct key){sqlite3_column_int64(rows, 0), sqlite3_column_int64(rows, 1)};
    }
    return rows_finish(db, rows, error);
}

static enum history_status add_evenly(sqlite3 *db, const char *source, const struct keys *keys,
                                      struct tachogram_sample *sample, struct error *error)
{
    size_t wanted = keys->count < MAX_TACHOGRAMS ? keys->count : MAX_TACHOGRAMS;
    sqlite3_stmt *event = database_query(db,
                                         "SELECT event FROM result INDEXED BY tachogram_by_time"
                                         " WHERE type = 'tachogram' AND source = ?1 AND encounter = ?2 AND at_ms = ?3",
                                         "s", source);
    for (size_t i = 0; event && i < wanted; i++) {
        sqlite3_reset(event);
        const struct key *key = &keys->each[(uint64_t)i * keys->count / wanted];
        sqlite3_bind_int64(event, 2, key->encounter);
        sqlite3_bind_int64(event, 3, key->at_ms);
        if (sqlite3_step(event) != SQLITE_ROW)
            break;
        add(sample, rows_text(event, 0));
    }
    return rows_finish(db, event, error);
}

static enum history_status draw(sqlite3 *db, const struct history_query *query, struct tachogram_sample *sample,
                                struct error *error)
{
    struct keys keys = {0};
    enum history_status status = find_all(db, query, &keys, error);
    if (status == HISTORY_OK)
        status = add_evenly(db, query->source, &keys, sample, error);
    free(keys.each);
    return status;
}

static enum history_status write_both(sqlite3 *db, const struct history_query *query,
                                      void (*write)(struct tachogram_sample *sample, struct json_writer *w), FILE *out,
                                      struct error *error)
{
    char text[8192];
    struct json_writer w = jw_start(text, sizeof text);
    enum history_status status = HISTORY_OK;
    jw_object(&w, NULL);
    for (enum source source = SOURCE_ECG; source <= SOURCE_PPG && status == HISTORY_OK; source++) {
        struct history_query of_source = *query;
        of_source.source = source_name(source);
        struct tachogram_sample *sample = NEW(struct tachogram_sample);
        sample->source = source;
        status = draw(db, &of_source, sample, error);
        if (sample->count) {
            jw_object(&w, of_source.source);
            write(sample, &w);
            jw_end_object(&w);
        } else {
            jw_null(&w, of_source.source);
        }
        free(sample);
    }
    jw_end_object(&w);
    fputs(text, out);
    return status;
}

static void write_turbulence(struct tachogram_sample *sample, struct json_writer *w)
{
    struct turbulence pooled = turbulence_of(&sample->sums, WITHHELD_NOT);
    jw_string(w, "source", source_name(sample->source));
    turbulence_write(&pooled, w);
}

enum history_status tachograms_write_pooled(sqlite3 *db, const struct history_query *query, FILE *out,
                                            struct error *error)
{
    return write_both(db, query, write_turbulence, out, error);
}

static int ascending(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static float quantile(const float *sorted, size_t count, double share)
{
    if (!count)
        return NAN;
    double at = share * (double)(count - 1);
    float below = sorted[(size_t)at], above = sorted[(size_t)ceil(at)];
    return below + (above - below) * (float)(at - floor(at));
}

static void write_band(struct tachogram_sample *sample, struct json_writer *w)
{
    float mean_ms[TACHOGRAM_LENGTH], q1_ms[TACHOGRAM_LENGTH], q3_ms[TACHOGRAM_LENGTH];
    for (size_t i = 0; i < TACHOGRAM_LENGTH; i++) {
        float *values = sample->intervals_ms[i];
        size_t count = sample->known[i];
        double sum = 0;
        for (size_t k = 0; k < count; k++)
            sum += values[k];
        qsort(values, count, sizeof *values, ascending);
        mean_ms[i] = count ? (float)(sum / (double)count) : NAN;
        q1_ms[i] = quantile(values, count, 0.25);
        q3_ms[i] = quantile(values, count, 0.75);
    }
    jw_integer(w, "n", (int64_t)sample->count);
    jw_floats(w, "mean_ms", mean_ms, TACHOGRAM_LENGTH, 1);
    jw_floats(w, "q1_ms", q1_ms, TACHOGRAM_LENGTH, 1);
    jw_floats(w, "q3_ms", q3_ms, TACHOGRAM_LENGTH, 1);
}

enum history_status history_tachogram(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    struct history_span span;
    enum history_status status = history_find_encounter(db, query->encounter, &span, error);
    return status == HISTORY_OK ? write_both(db, query, write_band, out, error) : status;
}
