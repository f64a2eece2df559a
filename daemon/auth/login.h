/* Checks passwords off the loop, one at a time. That bounds the memory and processor time that strangers can use, and
 * each wrong guess is counted before the next is tried. */
#pragma once

#include "auth/account_cache.h"

enum login_outcome { LOGIN_RIGHT, LOGIN_WRONG, LOGIN_THROTTLED, LOGIN_BUSY };

struct login_result {
    enum login_outcome outcome;
    const struct account *account; /* NULL if there is none of that name */
    unsigned wait_s;               /* when throttled */
};

struct login_queue;

struct login_queue *login_queue_new(uv_loop_t *loop, const struct account_cache *accounts);
/* From now on every verdict is LOGIN_BUSY. */
void login_queue_close(struct login_queue *logins);
/* Call it after the loop has finished. */
void login_queue_free(struct login_queue *logins);

/* Copies the strings, which must be UTF-8. Calls back exactly once, perhaps before it returns. */
void login_try(struct login_queue *logins, const char *user, const char *password, const char *address,
               void (*done)(void *context, const struct login_result *result), void *context);
