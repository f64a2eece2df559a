#include "store/batch.h"

#include "util/log.h"
#include "util/memory.h"

#include <assert.h>
#include <stdalign.h>

enum { FIRST_CAPACITY = 16384, MAX_STATEMENTS = 48 };

struct record {
    size_t size;                   /* with what follows, and the padding */
    const char *const *statements; /* NULL for a wave */
    int64_t number;
    size_t length; /* of the text, or in frames */
};

struct wave_record {
    struct record record;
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

static struct record *append(struct batch *batch, size_t size)
{
    size = (size + alignof(struct wave_record) - 1) / alignof(struct wave_record) * alignof(struct wave_record);
    if (batch->size + size > batch->capacity) {
        batch->capacity = batch->size + size + batch->size / 2 + FIRST_CAPACITY;
        batch->records = must_have(realloc(batch->records, batch->capacity));
    }
    struct record *record = (struct record *)(batch->records + batch->size);
    batch->size += size;
    record->size = size;
    return record;
}

void batch_add_sql(struct batch *batch, const char *const *statements, int64_t number, const char *text, size_t length)
{
    struct record *record = append(batch, sizeof *record + length);
    record->statements = statements;
    record->number = number;
    record->length = length;
    memcpy(record + 1, text, length);
}

void batch_add_wave(struct batch *batch, int64_t encounter, const struct wave_chunk *chunk)
{
    size_t bytes = chunk->frames * chunk->format->channels * sizeof *chunk->counts;
    struct wave_record *wave = (struct wave_record *)append(batch, sizeof *wave + bytes);
    wave->record.statements = NULL;
    wave->record.number = encounter;
    wave->record.length = chunk->frames;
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

static int apply_sql(struct batch_target *target, const char *sql, const struct record *record)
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
    sqlite3_bind_text(statement, 1, (const char *)(record + 1), (int)record->length, SQLITE_STATIC);
    if (sqlite3_bind_parameter_count(statement) > 1)
        sqlite3_bind_int64(statement, 2, record->number);
    sqlite3_step(statement);
    return sqlite3_reset(statement);
}

static int apply_record(struct batch_target *target, const struct record *record)
{
    if (!record->statements) {
        if (!target->waves && !(target->waves = wave_writer_new(target->db)))
            return SQLITE_NOMEM;
        const struct wave_record *wave = (const struct wave_record *)record;
        return wave_write(target->waves, record->number,
                          &(struct wave_chunk){&wave->format, wave->t_s, wave->period_s, record->length, wave->counts});
    }
    int code = SQLITE_OK;
    for (const char *const *sql = record->statements; *sql && code == SQLITE_OK; sql++)
        code = apply_sql(target, *sql, record);
    return code;
}

int batch_apply(const struct batch *batch, struct batch_target *target, uint64_t *refused)
{
    for (size_t at = 0; at < batch->size;) {
        const struct record *record = (const struct record *)(batch->records + at);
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
