/* The outbox, for a link whose messages need no order: each is a row under a key, which is replaced or removed by
 * itself. Changes are committed with the turn's events. */
#pragma once

#include "store/store.h"

#include <jansson.h>

/* The same for names that differ only in ASCII case, and never one of enum outbox_queue. */
int64_t outbox_lane_named(const char *name);
/* Removes the rows of all other named lanes. `lanes` is a list of numbers. */
void outbox_keep_named_lanes(struct store *store, const json_t *lanes);

/* `json` is an object, and `encounter` tells `hrtd erase` whose it is. */
void outbox_row_put(struct store *store, int64_t lane, int64_t key, int64_t encounter, const char *json);
void outbox_row_remove(struct store *store, int64_t lane, int64_t key);
/* By key. */
void outbox_rows_read(sqlite3 *db, int64_t lane, void (*take)(void *context, const json_t *row), void *context);
