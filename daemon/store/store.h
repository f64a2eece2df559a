/* The database, as the loop sees it: nothing here waits for the disk. One thread writes, and others read. */
#pragma once

#include "bus/bus.h"
#include "config/config.h"
#include "db/write.h"

#include <sqlite3.h>
#include <uv.h>

struct store;

/* Embed it in the caller's own struct, which must live until `done`. */
struct store_job {
    /* On another thread, inside a transaction. After false, a write is rolled back. */
    bool (*work)(struct store_job *job, sqlite3 *db);
    /* On the loop, exactly once, also at shutdown. `ok`: the work returned true and, for a write, is committed. */
    void (*done)(struct store_job *job, bool ok);
    struct store_job *next; /* the store's own, as is `ok` */
    bool ok;
};

/* False, with no callback, if too many are waiting. A read sees all that was confirmed before it. */
bool store_read(struct store *store, struct store_job *job);
/* False, with no callback, while storage is failing or if too many are waiting. */
bool store_write(struct store *store, struct store_job *job);

/* Joins the queue of events, and so outlasts a failing disk. `bed` and the detail may be NULL, `encounter` 0. */
void store_audit(struct store *store, const char *user, const char *action, const char *bed, int64_t encounter,
                 const char *detail_json);

/* Calls back, exactly once, when all that was queued before is committed, or with false after five seconds. */
void store_confirm(struct store *store, void (*done)(void *context, bool stored), void *context);

/* Why results are not being stored, in words, or NULL. */
const char *store_failure(const struct store *store);

/* For the station that owns the store: */

/* Takes over `db`, from database_open, and stores what the bus publishes. */
struct store *store_start(uv_loop_t *loop, struct bus *bus, sqlite3 *db, const struct storage_config *keep,
                          struct error *error);
/* Commits what is waiting and makes every callback that is due. Later jobs are refused. False if results were lost. */
bool store_stop(struct store *store);
/* Call it after the loop has finished. */
void store_free(struct store *store);
void store_set_retention(struct store *store, const struct storage_config *keep);

/* All that is queued in one turn of the loop is committed together, within about half a second, or at once with a high
 * alert. While the disk fails it waits in memory; as that fills, waves are dropped first, then beats and numbers. */
void store_event(struct store *store, const struct event *event, const char *json);
struct wave_chunk;
void store_wave(struct store *store, int64_t encounter, const struct wave_chunk *chunk);
void store_sql(struct store *store, const struct sql_write *write);

/* True if input that can wait, such as a replay or a node's backlog, should wait. */
bool store_is_behind(const struct store *store);
void store_write_metrics(const struct store *store, FILE *out);
