/* Rate limits for any number of callers, in fixed memory. Times are milliseconds on a clock that never steps. */
#pragma once

#include <stdint.h>

struct rate {
    unsigned burst;       /* so many at once... */
    unsigned interval_ms; /* ...and then one in each interval */
};

/* One caller's use of one rate. Zero is unused. */
struct token_bucket {
    uint64_t full_at_ms; /* when the whole burst is available again */
};

/* How long until one more is allowed; 0 if it is now. */
uint64_t token_bucket_wait_ms(const struct token_bucket *bucket, struct rate rate, uint64_t now_ms);
void token_bucket_take(struct token_bucket *bucket, struct rate rate, uint64_t now_ms);

struct throttle;

/* Call sodium_init first. Release it with free. */
struct throttle *throttle_new(void);
/* The bucket of the caller that the two strings identify, valid until the next call. When the table is full, the caller
 * that has used least is forgotten. */
struct token_bucket *throttle_find(struct throttle *throttle, const char *first, const char *second);
