#include "link/outbox_rows.h"

#include "db/database.h"
#include "util/json_values.h"

#include <ctype.h>

static const int64_t FIRST_NAMED_LANE = INT64_C(1) << 48;

/* FNV-1a */
int64_t outbox_lane_named(const char *name)
{
    uint64_t hash = 0xCBF29CE484222325U;
    for (; *name; name++)
        hash = (hash ^ (uint64_t)tolower((unsigned char)*name)) * 0x100000001B3U;
    return FIRST_NAMED_LANE + (int64_t)(hash % (uint64_t)FIRST_NAMED_LANE);
}

void outbox_keep_named_lanes(struct store *store, const json_t *lanes)
{
    static const char *const REMOVE[] = {
        "DELETE FROM outbox WHERE lane >= ?1 AND lane NOT IN (SELECT value FROM json_each(?2))", NULL};
    char *json = json_text(lanes);
    store_sql(store, SQL_WRITE(REMOVE, sql_integer(FIRST_NAMED_LANE), sql_text(json)));
    free(json);
}

void outbox_row_put(struct store *store, int64_t lane, int64_t key, int64_t encounter, const char *json)
{
    static const char *const PUT[] = {"INSERT OR REPLACE INTO outbox VALUES (?1, ?2, unixepoch(), 0, ?3, ?4)", NULL};
    store_sql(store, SQL_WRITE(PUT, sql_integer(lane), sql_integer(key), sql_id(encounter), sql_text(json)));
}

void outbox_row_remove(struct store *store, int64_t lane, int64_t key)
{
    static const char *const REMOVE[] = {"DELETE FROM outbox WHERE lane = ?1 AND sequence = ?2", NULL};
    store_sql(store, SQL_WRITE(REMOVE, sql_integer(lane), sql_integer(key)));
}

void outbox_rows_read(sqlite3 *db, int64_t lane, void (*take)(void *context, const json_t *row), void *context)
{
    sqlite3_stmt *rows = database_query(db, "SELECT message FROM outbox WHERE lane = ?1 ORDER BY sequence", "i", lane);
    while (sqlite3_step(rows) == SQLITE_ROW) {
        json_t *row = json_loads((const char *)sqlite3_column_text(rows, 0), 0, NULL);
        take(context, row);
        json_decref(row);
    }
    sqlite3_finalize(rows);
}
