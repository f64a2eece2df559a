/* Memory that is freed all at once. After a failure `exhausted` is set and the functions return NULL. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct arena {
    struct arena_piece *pieces;
    bool exhausted;
};

/* Zeroed. */
void *arena_array(struct arena *arena, size_t count, size_t size);
char *arena_printf(struct arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
void arena_free(struct arena *arena);
