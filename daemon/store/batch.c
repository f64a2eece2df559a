#include "store/batch.h"

#include "util/log.h"
#include "util/memory.h"

#include <assert.h>
#include <stdalign.h>

enum { FIRST_CAPACITY = 16384, MAX_STATEMENTS = 96 };

struct batch_record {
    size_t size;                   /* with what follows, and the padding */
    const char *const *statements; /* NULL for a wave */
    size_t count;                  /* of values, or of frames */
};

/* The texts follow the values. A text's value holds its offset from the record, since the batch may move. */
struct sql_record {
    struct batch_record record;
    struct sql_value values[];
};

struct wave_record {
    struct batch_record record;
    int64_t encounter;
    struct signal_format format;
    double t_s, period_s;
    float counts[];
};

struct batch *batch_new(void)
{
    return NEW(struct batch);
}

void batch_free(struct batch *batch)
{
    free(batch->records);
    free(batch);
}

static struct batch_record *append(struct batch *batch, size_t size)
{
    size = (size + alignof(struct wave_record) - 1) / alignof(struct wave_record) * alignof(struct wave_record);
    if (batch->size + size > batch->capacity) {
        batch->capacity = batch->size + size + batch->size / 2 + FIRST_CAPACITY;
        batch->records = must_have(realloc(batch->records, batch->capacity));
    }
    struct batch_record *record = (struct batch_record *)(batch->records + batch->size);
    batch->size += size;
    record->size = size;
    return record;
}

void batch_add_sql(struct batch *batch, const struct sql_write *write)
{
    size_t texts_at = sizeof(struct sql_record) + write->count * sizeof *write->values, size = texts_at;
    for (size_t i = 0; i < write->count; i++)
        size += write->values[i].type == SQL_TEXT ? strlen(write->values[i].text) + 1 : 0;
    struct sql_record *sql = (struct sql_record *)append(batch, size);
    sql->record.statements = write->statements;
    sql->record.count = write->count;
    char *text = (char *)sql + texts_at;
    for (size_t i = 0; i < write->count; i++) {
        sql->values[i] = write->values[i];
        if (write->values[i].type == SQL_TEXT) {
            sql->values[i].integer = text - (char *)sql;
            text = stpcpy(text, write->values[i].text) + 1;
        }
    }
}

void batch_add_wave(struct batch *batch, int64_t encounter, const struct wave_chunk *chunk)
{
    size_t bytes = chunk->frames * chunk->format->channels * sizeof *chunk->counts;
    struct wave_record *wave = (struct wave_record *)append(batch, sizeof *wave + bytes);
    wave->record.statements = NULL;
    wave->encounter = encounter;
    wave->record.count = chunk->frames;
    wave->format = *chunk->format;
    wave->t_s = chunk->t_s;
    wave->period_s = chunk->period_s;
    memcpy(wave->counts, chunk->counts, bytes);
}

struct batch_target {
    sqlite3 *db;
    struct wave_writer *waves;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[MAX_STATEMENTS];
};

struct batch_target *batch_target_new(sqlite3 *db)
{
    struct batch_target *target = NEW(struct batch_target);
    target->db = db;
    return target;
}

void batch_target_free(struct batch_target *target)
{
    for (size_t i = 0; i < MAX_STATEMENTS; i++)
        sqlite3_finalize(target->prepared[i].statement);
    wave_writer_free(target->waves);
    free(target);
}

static void bind_values(sqlite3_stmt *statement, const struct sql_record *sql)
{
    int count = sqlite3_bind_parameter_count(statement);
    assert((size_t)count <= sql->record.count);
    for (int i = 0; i < count; i++) {
        const struct sql_value *value = &sql->values[i];
        if (value->type == SQL_INTEGER)
            sqlite3_bind_int64(statement, i + 1, value->integer);
        else if (value->type == SQL_REAL)
            sqlite3_bind_double(statement, i + 1, value->real);
        else if (value->type == SQL_TEXT)
            sqlite3_bind_text(statement, i + 1, (const char *)sql + value->integer, -1, SQLITE_STATIC);
        else
            sqlite3_bind_null(statement, i + 1);
    }
}

static int apply_sql(struct batch_target *target, const char *sql, const struct batch_record *record)
{
    size_t i = 0;
    while (i < MAX_STATEMENTS && target->prepared[i].sql && target->prepared[i].sql != sql)
        i++;
    assert(i < MAX_STATEMENTS);
    if (!target->prepared[i].sql) {
        int code =
            sqlite3_prepare_v3(target->db, sql, -1, SQLITE_PREPARE_PERSISTENT, &target->prepared[i].statement, NULL);
        if (code != SQLITE_OK)
            return code;
        target->prepared[i].sql = sql;
    }
    sqlite3_stmt *statement = target->prepared[i].statement;
    bind_values(statement, (const struct sql_record *)record);
    sqlite3_step(statement);
    return sqlite3_reset(statement);
}

static int apply_record(struct batch_target *target, const struct batch_record *record)
{
    if (!record->statements) {
        if (!target->waves && !(target->waves = wave_writer_new(target->db)))
            return SQLITE_NOMEM;
        const struct wave_record *wave = (const struct wave_record *)record;
        return wave_write(target->waves, wave->encounter,
                          &(struct wave_chunk){&wave->format, wave->t_s, wave->period_s, record->count, wave->counts});
    }
    int code = SQLITE_OK;
    for (const char *const *sql = record->statements; *sql && code == SQLITE_OK; sql++)
        code = apply_sql(target, *sql, record);
    return code;
}

int batch_apply(const struct batch *batch, struct batch_target *target, uint64_t *refused)
{
    for (size_t at = 0; at < batch->size;) {
        const struct batch_record *record = (const struct batch_record *)(batch->records + at);
        at += record->size;
        int code = apply_record(target, record);
        if (code == SQLITE_CONSTRAINT || code == SQLITE_MISMATCH || code == SQLITE_ERROR || code == SQLITE_TOOBIG) {
            if ((*refused)++ % 1000 == 0)
                log_error("the database refused a record: %s", sqlite3_errmsg(target->db));
        } else if (code != SQLITE_OK) {
            return code;
        }
    }
    return SQLITE_OK;
}
