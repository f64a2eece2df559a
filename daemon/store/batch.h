/* What the loop hands to the writer in one piece. A batch is committed whole or not at all. */
#pragma once

#include "db/wave.h"
#include "store/store.h"

struct batch {
    struct batch *next;
    uint64_t sequence;
    size_t size, capacity;
    unsigned char *records;
};

struct batch *batch_new(void);
void batch_free(struct batch *batch);
void batch_add_sql(struct batch *batch, const struct sql_write *write);
void batch_add_wave(struct batch *batch, int64_t encounter, const struct wave_chunk *chunk);

/* A connection with its prepared statements. */
struct batch_target;

struct batch_target *batch_target_new(sqlite3 *db);
void batch_target_free(struct batch_target *target);
/* Returns SQLite's result code. A record that can never be stored is logged, counted in `refused` and passed over. */
int batch_apply(const struct batch *batch, struct batch_target *target, uint64_t *refused);
