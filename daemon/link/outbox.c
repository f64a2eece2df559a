#include "link/outbox.h"

#include "db/database.h"
#include "util/clock.h"

#include <stdlib.h>

enum { OUTBOX_SLOTS = 4, PAGE_BYTES = 128 << 10 };

/* The store binds one number, so it carries both the sequence number and the lane. */
static const char *const ADD[] = {
    "UPDATE outbox_lane SET trimmed = iif(last, trimmed, ?2 / 4 - 1), last = ?2 / 4, "
    "total_bytes = total_bytes + length(CAST(?1 AS BLOB)) WHERE lane = ?2 % 4",
    "INSERT INTO outbox SELECT lane, last, unixepoch(), total_bytes, ?1 ->> '$.encounter', ?1 FROM outbox_lane "
    "WHERE lane = ?2 % 4",
    NULL};

static const char *const TRIM[] = {
    "UPDATE outbox_lane SET delivered = ?1 ->> '$.delivered' WHERE lane = ?2 AND delivered <> ?1 ->> '$.delivered'",
    /* Up to the first message that stays, but a bounded number at a time. */
    "UPDATE outbox_lane AS l SET trimmed = max(trimmed, coalesce((SELECT sequence - 1 FROM ("
    "SELECT sequence, t, total_bytes FROM outbox WHERE lane = ?2 ORDER BY sequence LIMIT 5000) AS o "
    "WHERE o.total_bytes > l.total_bytes - (?1 ->> '$.max_bytes') "
    "AND (sequence > l.delivered OR t > unixepoch() - (?1 ->> '$.keep_s')) LIMIT 1), "
    "(SELECT max(sequence) FROM (SELECT sequence FROM outbox WHERE lane = ?2 ORDER BY sequence LIMIT 5000)), 0)) "
    "WHERE lane = ?2",
    "UPDATE outbox_lane AS l SET dropped = dropped + (SELECT count(*) FROM outbox WHERE lane = ?2 "
    "AND sequence > l.delivered AND sequence <= l.trimmed) WHERE lane = ?2 AND trimmed > delivered",
    "DELETE FROM outbox WHERE lane = ?2 AND sequence <= (SELECT trimmed FROM outbox_lane WHERE lane = ?2)", NULL};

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
    /* Numbers keep up with the date, so that a restored or new database does not use the old one's again. */
    int64_t dated = (int64_t)(clock_unix_s() * 1e4);
    outbox->next = dated > outbox->added ? dated : outbox->added + 1;
    outbox->trimmed = outbox->added ? outbox->page.trimmed : outbox->next - 1;
}

int64_t outbox_add(struct outbox *outbox, const char *json, size_t length)
{
    outbox->added = outbox->next++;
    store_sql(outbox->store, ADD, outbox->added * OUTBOX_SLOTS + outbox->queue_id, json, length);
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
    char json[128];
    int length = snprintf(json, sizeof json, "{\"delivered\":%lld,\"max_bytes\":%.0f,\"keep_s\":%d}",
                          (long long)outbox->delivered, outbox->max_bytes, keep_s);
    store_sql(outbox->store, TRIM, outbox->queue_id, json, (size_t)length);
}
