/* Deletes what is too old, or too much, a little at a time, so that storing never waits long. */
#pragma once

#include "config/config.h"

#include <sqlite3.h>
#include <stdint.h>

/* Where a round through the encounters stands. Zero it to begin one. */
struct retention_round {
    int64_t encounter;
};

enum retention_step { RETENTION_MORE, RETENTION_DONE, RETENTION_FAILED };

/* A few milliseconds of work, inside the caller's transaction. */
enum retention_step retention_by_age(sqlite3 *db, const struct storage_config *keep, double now_s,
                                     struct retention_round *round);
/* Deletes the oldest waves first, then the oldest beats and numbers. The size limit never deletes results. */
enum retention_step retention_by_size(sqlite3 *db, const struct storage_config *keep);

/* All that belongs to an encounter, the encounter itself last. The audit trail keeps who did what, without details. */
enum retention_step retention_remove_encounter(sqlite3 *db, int64_t encounter);
