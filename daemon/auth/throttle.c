#include "auth/throttle.h"

#include "util/memory.h"

#include <sodium.h>

enum { ROWS = 512, CALLERS_PER_ROW = 8 };

struct caller {
    uint64_t hash;
    struct token_bucket bucket;
};

struct throttle {
    /* Secret, so that nobody can choose names that all hash to one row. */
    unsigned char key[crypto_shorthash_KEYBYTES];
    struct caller rows[ROWS][CALLERS_PER_ROW];
};

uint64_t token_bucket_wait_ms(const struct token_bucket *bucket, struct rate rate, uint64_t now_ms)
{
    uint64_t tolerated_ms = now_ms + (uint64_t)(rate.burst - 1) * rate.interval_ms;
    return bucket->full_at_ms > tolerated_ms ? bucket->full_at_ms - tolerated_ms : 0;
}

void token_bucket_take(struct token_bucket *bucket, struct rate rate, uint64_t now_ms)
{
    bucket->full_at_ms = (bucket->full_at_ms > now_ms ? bucket->full_at_ms : now_ms) + rate.interval_ms;
}

struct throttle *throttle_new(void)
{
    struct throttle *throttle = NEW(struct throttle);
    crypto_shorthash_keygen(throttle->key);
    return throttle;
}

static uint64_t hash_of(const struct throttle *throttle, const char *text)
{
    uint64_t hash;
    crypto_shorthash((unsigned char *)&hash, (const unsigned char *)text, strlen(text), throttle->key);
    return hash;
}

struct token_bucket *throttle_find(struct throttle *throttle, const char *first, const char *second)
{
    uint64_t hash = hash_of(throttle, first) * 3 + hash_of(throttle, second);
    struct caller *row = throttle->rows[hash % ROWS];
    struct caller *least = row;
    for (struct caller *caller = row; caller < row + CALLERS_PER_ROW; caller++) {
        if (caller->hash == hash)
            return &caller->bucket;
        if (caller->bucket.full_at_ms < least->bucket.full_at_ms)
            least = caller;
    }
    *least = (struct caller){.hash = hash};
    return &least->bucket;
}
