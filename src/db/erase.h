/* Erases a patient permanently, also while a daemon uses the database. */
#pragma once

#include "base/error.h"

#include <sqlite3.h>
#include <stdint.h>

/* The encounters of a hospital number, or the one with that id. */
struct erase_subject {
    const char *patient; /* or NULL */
    int64_t encounter;
};

/* Rows of id, bed, start and end, the last two as local times; the oldest first. */
sqlite3_stmt *erase_list(sqlite3 *db, const struct erase_subject *subject);
/* False while a bed still has or remembers one of them: the daemon would store the name again. */
bool erase_is_possible(sqlite3 *db, const struct erase_subject *subject, struct error *error);
/* In many small transactions. If it is cut short, running it again finishes it. */
bool erase(sqlite3 *db, const struct erase_subject *subject, struct error *error);
/* Empties the write-ahead log, which still holds the old pages. */
bool erase_log(sqlite3 *db, struct error *error);
