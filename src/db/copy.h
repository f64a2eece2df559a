/* A whole, checked copy of a database, as one private file. */
#pragma once

#include "base/error.h"

#include <sqlite3.h>

/* One moment's state, also while a daemon writes. The file appears only when it is complete, and never in place of
 * another. */
bool database_copy(sqlite3 *db, const char *path, struct error *error);
