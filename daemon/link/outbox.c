#include "link/outbox.h"

#include "db/database.h"
#include "util/clock.h"

#include <stdlib.h>

enum { PAGE_BYTES = 128 << 10 };

/* These take the queue, the sequence number, the encounter and the message. */
static const char *const ADD[] = {
    "UPDATE outbox_lane SET trimmed = iif(last, trimmed, ?2 - 1), last = ?2, "
    "total_bytes = total_bytes + length(CAST(?4 AS BLOB)) WHERE lane = ?1",
    "INSERT INTO outbox SELECT lane, last, unixepoch(), total_bytes, ?3, ?4 FROM outbox_lane WHERE lane = ?1", NULL};

/* These take the queue, how far it is delivered, the most bytes that it may hold, and how long it keeps the delivered.
 */
static const char *const TRIM[] = {
    "UPDATE outbox_lane SET delivered = ?2 WHERE lane = ?1 AND delivered <> ?2",
    /* Deletes up to the first message that must be kept, a bounded number at a time. */
    "UPDATE outbox_lane AS l SET trimmed = max(trimmed, coalesce((SELECT sequence - 1 FROM ("
    "SELECT sequence, t, total_bytes FROM outbox WHERE lane = ?1 ORDER BY sequence LIMIT 5000) AS o "
    "WHERE o.total_bytes > l.total_bytes - ?3 AND (sequence > l.delivered OR t > unixepoch() - ?4) LIMIT 1), "
    "(SELECT max(sequence) FROM (SELECT sequence FROM outbox WHERE lane = ?1 ORDER BY sequence LIMIT 5000)), 0)) "
    "WHERE lane = ?1",
    "UPDATE outbox_lane AS l SET dropped = dropped + (SELECT count(*) FROM outbox WHERE lane = ?1 "
    "AND sequence > l.delivered AND sequence <= l.trimmed) WHERE lane = ?1 AND trimmed > delivered",
    "DELETE FROM outbox WHERE lane = ?1 AND sequence <= (SELECT trimmed FROM outbox_lane WHERE lane = ?1)", NULL};

static bool read_queue(sqlite3 *db, enum outbox_queue queue_id, struct outbox_page *page, int64_t *delivered)
{
    sqlite3_stmt *row = database_query(db, "SELECT last, trimmed, dropped, delivered FROM outbox_lane WHERE lane = ?1",
                                       "i", (int64_t)queue_id);
    bool found = row && sqlite3_step(row) == SQLITE_ROW;
    if (found) {
        page->last = sqlite3_column_int64(row, 0);
        page->trimmed = sqlite3_column_int64(row, 1);
        page->dropped = sqlite3_column_int64(row, 2);
        *delivered = sqlite3_column_int64(row, 3);
    }
    sqlite3_finalize(row);
    return found;
}

static bool read_page(struct store_job *job, sqlite3 *db)
{
    struct outbox *outbox = (struct outbox *)job;
    struct outbox_page *page = &outbox->page;
    int64_t delivered;
    if (!read_queue(db, outbox->queue_id, page, &delivered))
        return false;
    sqlite3_stmt *rows =
        database_query(db, "SELECT sequence, message FROM outbox WHERE lane = ?1 AND sequence > ?2 ORDER BY sequence",
                       "ii", (int64_t)outbox->queue_id, page->after);
    sqlite3_str *text = sqlite3_str_new(db);
    sqlite3_str_appendchar(text, 1, '[');
    int code = rows ? SQLITE_ROW : SQLITE_ERROR;
    while (rows && sqlite3_str_length(text) < PAGE_BYTES && (code = sqlite3_step(rows)) == SQLITE_ROW) {
        page->upto = sqlite3_column_int64(rows, 0);
        sqlite3_str_appendf(text, "%s[%lld,%s]", sqlite3_str_length(text) > 1 ? "," : "", (long long)page->upto,
                            sqlite3_column_text(rows, 1));
    }
    if (code == SQLITE_DONE && page->last > page->upto)
        page->upto = page->last;
    sqlite3_finalize(rows);
    sqlite3_str_appendchar(text, 1, ']');
    page->rows = sqlite3_str_finish(text);
    return page->rows && (code == SQLITE_ROW || code == SQLITE_DONE);
}

static void on_page(struct store_job *job, bool ok)
{
    struct outbox *outbox = (struct outbox *)job;
    struct outbox_page page = outbox->page;
    outbox->fetching = false;
    if (ok) {
        outbox->trimmed = page.trimmed;
        outbox->dropped = page.dropped;
        outbox->fetched(outbox->context, &page);
    }
    sqlite3_free(page.rows);
}

void outbox_open(struct outbox *outbox, struct store *store, sqlite3 *db, enum outbox_queue queue_id, double max_mb)
{
    *outbox = (struct outbox){{.work = read_page, .done = on_page}, .store = store, .queue_id = queue_id};
    outbox->max_bytes = max_mb * 1e6;
    read_queue(db, queue_id, &outbox->page, &outbox->delivered);
    outbox->added = outbox->page.last;
    outbox->dropped = outbox->page.dropped;
    /* Sequence numbers grow with the date, so that a restored or new database does not reuse the old one's. */
    int64_t dated = (int64_t)(clock_unix_s() * 1e4);
    outbox->next = dated > outbox->added ? dated : outbox->added + 1;
    outbox->trimmed = outbox->added ? outbox->page.trimmed : outbox->next - 1;
}

int64_t outbox_add(struct outbox *outbox, int64_t encounter, const char *json)
{
    outbox->added = outbox->next++;
    store_sql(outbox->store, SQL_WRITE(ADD, sql_integer(outbox->queue_id), sql_integer(outbox->added),
                                       sql_id(encounter), sql_text(json)));
    return outbox->added;
}

void outbox_fetch(struct outbox *outbox, int64_t after)
{
    if (outbox->fetching)
        return;
    outbox->page = (struct outbox_page){.after = after, .upto = after};
    outbox->fetching = store_read(outbox->store, &outbox->job);
}

void outbox_trim(struct outbox *outbox, int keep_s)
{
    if (store_failure(outbox->store))
        return;
    store_sql(outbox->store, SQL_WRITE(TRIM, sql_integer(outbox->queue_id), sql_integer(outbox->delivered),
                                       sql_real(outbox->max_bytes, 0), sql_integer(keep_s)));
}
