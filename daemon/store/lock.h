/* One daemon to a database. */
#pragma once

#include "base/error.h"

/* Creates the file if need be and locks it. Returns the descriptor that holds the lock, or -1. Close it only after
 * SQLite has closed the file: closing any descriptor of a file drops SQLite's own locks on it. */
int database_lock(const char *path, struct error *error);
/* Whether a daemon runs on it. For the same reason, ask only while this process has no connection to it. */
bool database_is_locked(const char *path);
/* Takes away the group's and others' access to it and to its log. */
void database_make_private(const char *path);
