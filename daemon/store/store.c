#include "store/store.h"

#include "db/event_sql.h"
#include "store/readers.h"
#include "store/writer.h"
#include "util/clock.h"
#include "util/log.h"
#include "util/memory.h"
#include "util/metric.h"

enum {
    HAND_OVER_EVERY_MS = 400, /* with the commit itself, well inside the second that a crash may cost */
    HAND_OVER_AT_BYTES = 512 << 10,
    BEHIND_AT_BYTES = 4 << 20,
};
static const double FAILING_AFTER_S = 4; /* a slow commit or another program's short lock is no failure */
static const double CONFIRM_WITHIN_S = 5;

/* The shares of memory at which each kind of record is dropped. 32 beds reach the first after about ten minutes. */
enum drop_priority { DROP_WAVE, DROP_DETAIL, DROP_RESULT, DROP_PRIORITY_COUNT };
static const size_t DROP_AT_BYTES[DROP_PRIORITY_COUNT] = {40 << 20, 56 << 20, 64 << 20};
static const char *const DROP_NAMES[DROP_PRIORITY_COUNT] = {"wave", "detail", "result"};

struct confirmation {
    struct confirmation *next;
    uint64_t sequence;
    double deadline_s;
    void (*done)(void *context, bool stored);
    void *context;
};

struct store {
    struct writer *writer; /* NULL once stopped */
    struct readers *readers;
    struct writer_state written;
    uv_async_t wake;
    uv_timer_t timer;
    uv_prepare_t between_turns;
    struct batch *open;
    bool hand_over_due;
    struct confirmation *confirmations;
    uint64_t dropped[DROP_PRIORITY_COUNT];
    uint64_t lost_in_sequence; /* the last batch that a result was dropped from */
    struct bus *bus;
};

static void open_batch(struct store *store, uint64_t sequence)
{
    store->open = batch_new();
    store->open->sequence = sequence;
}

static void hand_over(struct store *store)
{
    store->hand_over_due = false;
    if (store->open->size == 0)
        return;
    struct batch *full = store->open;
    open_batch(store, full->sequence + 1);
    store->written.waiting_bytes += full->size;
    writer_submit_batch(store->writer, full);
}

static void finish_jobs(struct job_queue *finished)
{
    for (struct store_job *job; (job = job_queue_pop(finished));)
        job->done(job, job->ok);
}

static void settle_confirmations(struct store *store, double now_s)
{
    /* They are in order of both sequence and deadline. */
    for (struct confirmation *first; (first = store->confirmations);) {
        bool stored = first->sequence <= store->written.committed;
        if (!stored && now_s < first->deadline_s)
            return;
        store->confirmations = first->next;
        first->done(first->context, stored && first->sequence != store->lost_in_sequence);
        free(first);
    }
}

static void collect(struct store *store)
{
    struct job_queue finished = {0};
    store->written = writer_collect(store->writer, &finished);
    readers_collect(store->readers, &finished);
    finish_jobs(&finished);
    settle_confirmations(store, clock_steady_s());
}

static void on_wake(uv_async_t *wake)
{
    collect(wake->data);
}

static void on_timer(uv_timer_t *timer)
{
    struct store *store = timer->data;
    store->hand_over_due = true;
    collect(store);
}

static void on_between_turns(uv_prepare_t *handle)
{
    struct store *store = handle->data;
    if (store->hand_over_due || store->open->size >= HAND_OVER_AT_BYTES)
        hand_over(store);
}

static void on_message(void *context, const struct bus_message *message)
{
    if (!message->only_shown)
        store_event(context, message->event, message->json);
}

struct store *store_start(uv_loop_t *loop, struct bus *bus, sqlite3 *db, const struct storage_config *keep,
                          struct error *error)
{
    struct store *store = NEW(struct store);
    store->wake.data = store->timer.data = store->between_turns.data = store;
    store->written.trying_since_s = NAN;
    store->lost_in_sequence = UINT64_MAX;
    store->bus = bus;
    uv_async_init(loop, &store->wake, on_wake);
    store->readers = readers_start(sqlite3_db_filename(db, "main"), &store->wake, error);
    if (!store->readers)
        sqlite3_close(db);
    else if (!(store->writer = writer_start(db, keep, &store->wake, error)))
        readers_stop(store->readers, &(struct job_queue){0});
    if (!store->writer) {
        uv_close((uv_handle_t *)&store->wake, NULL);
        uv_run(loop, UV_RUN_NOWAIT);
        free(store);
        return NULL;
    }
    open_batch(store, 1);
    uv_timer_init(loop, &store->timer);
    uv_timer_start(&store->timer, on_timer, HAND_OVER_EVERY_MS, HAND_OVER_EVERY_MS);
    uv_prepare_init(loop, &store->between_turns);
    uv_prepare_start(&store->between_turns, on_between_turns);
    bus_listen(bus, &(struct bus_listener){store, on_message, NULL});
    return store;
}

bool store_stop(struct store *store)
{
    struct job_queue finished = {0};
    bus_unlisten(store->bus, store);
    hand_over(store);
    readers_stop(store->readers, &finished);
    store->written = writer_stop(store->writer, &finished);
    store->writer = NULL;
    finish_jobs(&finished);
    settle_confirmations(store, INFINITY);
    uv_close((uv_handle_t *)&store->wake, NULL);
    uv_close((uv_handle_t *)&store->timer, NULL);
    uv_close((uv_handle_t *)&store->between_turns, NULL);
    if (store->written.waiting_bytes)
        log_error("the last results could not be stored: %s", store->written.failure.text);
    return store->written.waiting_bytes == 0;
}

void store_free(struct store *store)
{
    batch_free(store->open);
    free(store);
}

void store_set_retention(struct store *store, const struct storage_config *keep)
{
    writer_set_retention(store->writer, keep);
}

static bool has_room(struct store *store, enum drop_priority drop_priority)
{
    if (store->writer && store->written.waiting_bytes + store->open->size < DROP_AT_BYTES[drop_priority])
        return true;
    store->dropped[drop_priority]++;
    if (drop_priority == DROP_RESULT)
        store->lost_in_sequence = store->open->sequence;
    return false;
}

static void hand_over_soon(struct store *store)
{
    store->hand_over_due = true;
    uv_async_send(&store->wake); /* a caller that runs after `between_turns` must not wait for the timer */
}

static void write_detail(void *store, const struct sql_write *write)
{
    if (has_room(store, DROP_DETAIL))
        batch_add_sql(((struct store *)store)->open, write);
}

static void write_result(void *store, const struct sql_write *write)
{
    store_sql(store, write);
}

void store_event(struct store *store, const struct event *event, const char *json)
{
    bool detail = event->type == EVENT_BEAT || event->type == EVENT_NUMBERS;
    event_sql(event, json, &(struct sql_sink){store, detail ? write_detail : write_result});
    /* A crash must not lose a red alert that staff have seen, and a page asks for a new encounter at once. */
    bool urgent = event->type == EVENT_ALERT ? event->alert->priority == PRIORITY_HIGH : event->type == EVENT_ENCOUNTER;
    if (urgent && store->writer)
        hand_over_soon(store);
}

void store_wave(struct store *store, int64_t encounter, const struct wave_chunk *chunk)
{
    if (has_room(store, DROP_WAVE))
        batch_add_wave(store->open, encounter, chunk);
}

void store_sql(struct store *store, const struct sql_write *write)
{
    if (has_room(store, DROP_RESULT))
        batch_add_sql(store->open, write);
}

void store_audit(struct store *store, const char *user, const char *action, const char *bed, int64_t encounter,
                 const char *detail_json)
{
    static const char *const ADD[] = {
        "INSERT INTO audit (t, user, action, bed, encounter, detail) VALUES (?1, ?2, ?3, ?4, ?5, ?6)", NULL};
    if (user && !text_is_utf8(user)) {
        log_warning("an audit entry for '%s' holds no valid text and was left out", action);
        return;
    }
    store_sql(store, SQL_WRITE(ADD, sql_real(clock_unix_s(), 3), sql_text(user), sql_text(action), sql_text(bed),
                               sql_id(encounter), sql_text(detail_json)));
}

void store_confirm(struct store *store, void (*done)(void *context, bool stored), void *context)
{
    bool complete = store->lost_in_sequence != store->open->sequence;
    if (!store->writer || !complete) {
        done(context, false);
        return;
    }
    struct confirmation **last = &store->confirmations;
    while (*last)
        last = &(*last)->next;
    *last = NEW(struct confirmation);
    **last = (struct confirmation){NULL, store->open->sequence - (store->open->size == 0),
                                   clock_steady_s() + CONFIRM_WITHIN_S, done, context};
    hand_over_soon(store);
}

bool store_read(struct store *store, struct store_job *job)
{
    return store->writer && readers_submit(store->readers, job);
}

bool store_write(struct store *store, struct store_job *job)
{
    return store->writer && !store_failure(store) && writer_submit_job(store->writer, job);
}

const char *store_failure(const struct store *store)
{
    if (!(clock_steady_s() - store->written.trying_since_s >= FAILING_AFTER_S))
        return NULL;
    return store->written.failure.text[0] ? store->written.failure.text : "the disk does not answer";
}

bool store_is_behind(const struct store *store)
{
    return store->written.waiting_bytes + store->open->size >= BEHIND_AT_BYTES;
}

void store_write_metrics(const struct store *store, FILE *out)
{
    metric_write(out, "hrtd_store_failing", "1 while results are not being stored.", store_failure(store) != NULL);
    metric_write(out, "hrtd_store_commits_total", "Transactions committed.", (double)store->written.commits);
    metric_write(out, "hrtd_store_waiting_bytes", "Results in memory that wait for the disk.",
                 (double)(store->written.waiting_bytes + store->open->size));
    metric_write(out, "hrtd_store_used_bytes", "The database without its free pages.",
                 (double)store->written.used_bytes);
    metric_declare(out, "hrtd_store_dropped_total", "Records that were never stored.");
    for (enum drop_priority drop_priority = 0; drop_priority < DROP_PRIORITY_COUNT; drop_priority++)
        metric_write_labelled(out, "hrtd_store_dropped_total", "kind", DROP_NAMES[drop_priority],
                              (double)store->dropped[drop_priority]);
    metric_write_labelled(out, "hrtd_store_dropped_total", "kind", "malformed", (double)store->written.refused);
}
