/* The real schema and the real SQL, without the daemon's threads. One database serves a whole test program. */
#pragma once

#include "db/stored_bed.h"

/* Empty again after each call. */
sqlite3 *memory_store_reset(void);
void memory_store_event(const struct event *event);
/* What a restart would find. Fails the test if the bed was never stored. The caller releases it. */
struct stored_bed memory_store_load(const char *bed);
/* Hands the bed its treatment's other results if it needs them, as the ward does. */
void memory_store_load_other_encounters(struct bed *bed);
