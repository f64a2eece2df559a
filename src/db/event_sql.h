/* How each event of docs/events.md and docs/api.md is stored. */
#pragma once

#include <sqlite3.h>

/* The statements, ending in NULL, that take the event's JSON as ?1 and its encounter (0 for none) as ?2. Storing an
 * event twice changes nothing, beats and numbers once they are filed. NULL for a type that is not stored. */
const char *const *event_sql(const char *type);

/* Moves beats and numbers from the _fresh tables to the _filed ones and brings `trend` up to date. Returns SQLite's
 * result code. */
int file_fresh_rows(sqlite3 *db);
