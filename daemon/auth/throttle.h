/* Rate limits for any number of callers, in fixed memory. Times are milliseconds on a clock that never steps. */
#pragma once

#include <stdint.h>

struct rate {
    unsigned burst;       /* so many at once... */
    unsigned interval_ms; /* ...and then one in each interval */
};

/* One caller's use of one rate. Zero is unused. */
struct allowance {
    uint64_t rested_ms; /* when the whole burst is available again */
};

/* How long until one more is allowed; 0 if it is now. */
uint64_t allowance_wait_ms(const struct allowance *allowance, struct rate rate, uint64_t now_ms);
void allowance_spend(struct allowance *allowance, struct rate rate, uint64_t now_ms);

struct throttle;

/* Call sodium_init first. Release it with free. */
struct throttle *throttle_new(void);
/* The allowance of the caller that the two strings name together, valid until the next call. When the table is crowded,
 * the caller that has used least is forgotten. */
struct allowance *throttle_find(struct throttle *throttle, const char *first, const char *second);
