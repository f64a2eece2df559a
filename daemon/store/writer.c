#include "store/writer.h"

#include "db/database.h"
#include "db/event_sql.h"
#include "db/retention.h"
#include "util/clock.h"
#include "util/memory.h"

#include <math.h>
#include <pthread.h>

enum {
    MAX_WAITING_JOBS = 256,
    TRANSACTION_BYTES = 1 << 20, /* a backlog is worked off in pieces, so that a failed try wastes little */
    FILE_AFTER_BYTES = 8 << 20,  /* readers scan the fresh rows, so keep them few also when a replay floods them */
};
static const double FILE_EVERY_S = 10;
static const double RETRY_AFTER_S = 1;
static const double IDLE_WAIT_S = 1;
static const double AGE_ROUND_EVERY_S = 600;
static const double RETENTION_SHARE_S = 0.05; /* of each turn, at most, goes to retention */

struct writer {
    pthread_t thread;
    uv_async_t *wake;
    /* The thread's own: */
    sqlite3 *db;
    struct batch_target *target;
    double filed_at_s, next_age_round_s;
    size_t unfiled_bytes;
    struct retention_round round;
    uint64_t refused;
    bool damaged;
    /* Shared: */
    pthread_mutex_t lock;
    pthread_cond_t work;
    struct batch *first, *last;
    struct job_queue waiting, finished;
    struct storage_config keep;
    bool keep_changed, stopping;
    struct writer_state state;
};

/* One try. */
struct turn {
    struct batch *first;
    size_t batches;
    struct job_queue jobs;
    struct storage_config keep;
    bool is_last;
};

static int execute(sqlite3 *db, const char *sql)
{
    return sqlite3_exec(db, sql, NULL, NULL, NULL);
}

static int run_job(sqlite3 *db, struct store_job *job)
{
    int code = execute(db, "SAVEPOINT job");
    if (code != SQLITE_OK)
        return code;
    job->ok = job->work(job, db);
    if (sqlite3_get_autocommit(db)) /* SQLite has given up the whole transaction */
        return SQLITE_IOERR;
    return execute(db, job->ok ? "RELEASE job" : "ROLLBACK TO job; RELEASE job");
}

static int apply_retention(struct writer *writer, const struct storage_config *keep)
{
    double began_s = clock_steady_s();
    enum retention_step step = RETENTION_MORE;
    while (step == RETENTION_MORE && clock_steady_s() - began_s < RETENTION_SHARE_S) {
        step = retention_by_size(writer->db, keep);
        if (step != RETENTION_DONE || began_s < writer->next_age_round_s)
            continue;
        step = retention_by_age(writer->db, keep, clock_unix_s(), &writer->round);
        if (step == RETENTION_DONE) {
            writer->round = (struct retention_round){0};
            writer->next_age_round_s = began_s + AGE_ROUND_EVERY_S;
        }
    }
    return step != RETENTION_FAILED      ? SQLITE_OK
           : sqlite3_errcode(writer->db) ? sqlite3_errcode(writer->db)
                                         : SQLITE_ERROR;
}

static int file_if_due(struct writer *writer, bool now)
{
    if (!now && clock_steady_s() - writer->filed_at_s < FILE_EVERY_S && writer->unfiled_bytes < FILE_AFTER_BYTES)
        return SQLITE_OK;
    writer->filed_at_s = clock_steady_s();
    writer->unfiled_bytes = 0;
    return file_fresh_rows(writer->db);
}

static int write_turn(struct writer *writer, struct turn *turn)
{
    int code = execute(writer->db, "BEGIN IMMEDIATE");
    const struct batch *batch = turn->first;
    for (size_t i = 0; i < turn->batches && code == SQLITE_OK; i++) {
        if (i > 0) /* only the loop may write the last batch's link */
            batch = batch->next;
        code = batch_apply(batch, writer->target, &writer->refused);
        writer->unfiled_bytes += batch->size;
    }
    for (struct store_job *job = turn->jobs.first; job && code == SQLITE_OK; job = job->next)
        code = run_job(writer->db, job);
    if (code == SQLITE_OK)
        code = file_if_due(writer, turn->is_last);
    if (code == SQLITE_OK && !turn->is_last)
        code = apply_retention(writer, &turn->keep);
    return code == SQLITE_OK ? execute(writer->db, "COMMIT") : code;
}

static bool try_turn(struct writer *writer, struct turn *turn, struct error *failure)
{
    int moved = 0;
    sqlite3_file_control(writer->db, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    if (moved)
        return error_set(failure, "the database %s was moved or deleted. Put it back, or restart hrtd",
                         sqlite3_db_filename(writer->db, "main"));
    int code = writer->damaged ? SQLITE_CORRUPT : write_turn(writer, turn);
    if (code == SQLITE_OK)
        return true;
    database_explain(writer->db, code, failure);
    execute(writer->db, "ROLLBACK");
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) { /* more writing could destroy what can still be saved */
        writer->damaged = true;
        sqlite3_db_config(writer->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    } else if (code == SQLITE_FULL) { /* the log can then be written over from its start, without growing */
        sqlite3_wal_checkpoint_v2(writer->db, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
    }
    return false;
}

static struct turn begin_turn(struct writer *writer)
{
    struct turn turn = {.first = writer->first, .keep = writer->keep};
    const struct batch *batch = writer->first;
    for (size_t bytes = 0; batch && bytes < TRANSACTION_BYTES; batch = batch->next, turn.batches++)
        bytes += batch->size;
    job_queue_append(&turn.jobs, &writer->waiting);
    turn.is_last = writer->stopping && !batch;
    if (writer->keep_changed) {
        writer->keep_changed = false;
        writer->round = (struct retention_round){0};
        writer->next_age_round_s = 0;
    }
    if (isnan(writer->state.trying_since_s))
        writer->state.trying_since_s = clock_steady_s();
    return turn;
}

static void release_batch(struct writer *writer)
{
    struct batch *batch = writer->first;
    writer->first = batch->next;
    writer->state.waiting_bytes -= batch->size;
    batch_free(batch);
}

static void end_turn(struct writer *writer, struct turn *turn, bool committed)
{
    for (struct store_job *job = turn->jobs.first; job; job = job->next)
        job->ok &= committed;
    job_queue_append(&writer->finished, &turn->jobs);
    writer->state.refused = writer->refused;
    if (!committed)
        return;
    for (size_t i = 0; i < turn->batches; i++) {
        writer->state.committed = writer->first->sequence;
        release_batch(writer);
    }
    writer->state.commits++;
    writer->state.trying_since_s = NAN;
}

static void wait_for_work(struct writer *writer, bool after_failure)
{
    double until_s = clock_read_s(CLOCK_MONOTONIC) + (after_failure ? RETRY_AFTER_S : IDLE_WAIT_S);
    struct timespec until = {(time_t)until_s, (long)(fmod(until_s, 1) * 1e9)};
    while (!writer->stopping && (after_failure || (!writer->first && !writer->waiting.first)) &&
           pthread_cond_timedwait(&writer->work, &writer->lock, &until) == 0)
        continue;
}

static void *serve(void *argument)
{
    struct writer *writer = argument;
    bool committed = true, done = false;
    pthread_mutex_lock(&writer->lock);
    while (!done) {
        wait_for_work(writer, !committed);
        bool stopping = writer->stopping;
        struct turn turn = begin_turn(writer);
        pthread_mutex_unlock(&writer->lock);
        struct error failure = {""};
        committed = try_turn(writer, &turn, &failure);
        int64_t used_bytes = database_used_bytes(writer->db);
        pthread_mutex_lock(&writer->lock);
        end_turn(writer, &turn, committed);
        writer->state.failure = failure;
        writer->state.used_bytes = used_bytes;
        uv_async_send(writer->wake);
        done = turn.is_last || (stopping && !committed);
    }
    pthread_mutex_unlock(&writer->lock);
    return NULL;
}

static void destroy(struct writer *writer)
{
    while (writer->first)
        release_batch(writer);
    batch_target_free(writer->target);
    sqlite3_close(writer->db);
    pthread_cond_destroy(&writer->work);
    pthread_mutex_destroy(&writer->lock);
    free(writer);
}

struct writer *writer_start(sqlite3 *db, const struct storage_config *keep, uv_async_t *wake, struct error *error)
{
    struct writer *writer = NEW(struct writer);
    *writer = (struct writer){.wake = wake, .db = db, .target = batch_target_new(db), .keep = *keep};
    writer->state.trying_since_s = NAN;
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&writer->work, &steady);
    pthread_condattr_destroy(&steady);
    pthread_mutex_init(&writer->lock, NULL);
    if (pthread_create(&writer->thread, NULL, serve, writer) != 0) {
        destroy(writer);
        error_set(error, "no thread could be started to write the database");
        return NULL;
    }
    pthread_setname_np(writer->thread, "hrtd-writer");
    return writer;
}

struct writer_state writer_stop(struct writer *writer, struct job_queue *finished)
{
    pthread_mutex_lock(&writer->lock);
    writer->stopping = true;
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->lock);
    pthread_join(writer->thread, NULL);
    struct writer_state state = writer_collect(writer, finished);
    destroy(writer);
    return state;
}

void writer_set_retention(struct writer *writer, const struct storage_config *keep)
{
    pthread_mutex_lock(&writer->lock);
    writer->keep = *keep;
    writer->keep_changed = true;
    pthread_mutex_unlock(&writer->lock);
}

void writer_submit_batch(struct writer *writer, struct batch *batch)
{
    pthread_mutex_lock(&writer->lock);
    if (writer->first)
        writer->last->next = batch;
    else
        writer->first = batch;
    writer->last = batch;
    writer->state.waiting_bytes += batch->size;
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->lock);
}

bool writer_submit_job(struct writer *writer, struct store_job *job)
{
    pthread_mutex_lock(&writer->lock);
    bool room = writer->waiting.count < MAX_WAITING_JOBS;
    if (room) {
        job->ok = false;
        job_queue_push(&writer->waiting, job);
        pthread_cond_signal(&writer->work);
    }
    pthread_mutex_unlock(&writer->lock);
    return room;
}

struct writer_state writer_collect(struct writer *writer, struct job_queue *finished)
{
    pthread_mutex_lock(&writer->lock);
    job_queue_append(finished, &writer->finished);
    struct writer_state state = writer->state;
    pthread_mutex_unlock(&writer->lock);
    return state;
}
