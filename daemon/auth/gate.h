/* Checks passwords off the loop. One at a time, which bounds the memory and processor that strangers can use, and lets
 * every guess count against the next. */
#pragma once

#include "auth/roster.h"

enum gate_outcome { GATE_RIGHT, GATE_WRONG, GATE_THROTTLED, GATE_BUSY };

struct gate_verdict {
    enum gate_outcome outcome;
    const struct account *account; /* NULL if there is none of that name */
    unsigned wait_s;               /* when throttled */
};

struct gate;

struct gate *gate_new(uv_loop_t *loop, const struct roster *roster);
/* From now on every verdict is GATE_BUSY. */
void gate_close(struct gate *gate);
/* When the loop has run dry. */
void gate_free(struct gate *gate);

/* Copies the strings, which must be UTF-8. Calls back exactly once, perhaps before it returns. */
void gate_try(struct gate *gate, const char *user, const char *password, const char *address,
              void (*done)(void *context, const struct gate_verdict *verdict), void *context);
