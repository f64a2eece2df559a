/* How each event is stored. */
#pragma once

#include "db/write.h"
#include "event/event.h"

#include <sqlite3.h>

struct sql_sink {
    void *context;
    void (*write)(void *context, const struct sql_write *write); /* borrowed until return */
};

/* Calls back once, or not at all for an event that is not stored. `json` is the event's text, for the tables that keep
 * it whole. The event's times are Unix time. */
void event_sql(const struct event *event, const char *json, const struct sql_sink *sink);

/* Moves beats and numbers from the _fresh tables to the _filed ones and brings `trend` up to date. Returns SQLite's
 * result code. */
int file_fresh_rows(sqlite3 *db);
