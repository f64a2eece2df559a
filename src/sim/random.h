/* Seeded chance that is the same on every machine. */
#pragma once

#include <math.h>
#include <stdint.h>

/* SplitMix64. Any value is a good state. */
static inline uint64_t random_next(uint64_t *state)
{
    uint64_t z = *state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

/* A state of its own for each purpose, so that one use of chance never shifts another. */
static inline uint64_t random_stream(uint64_t seed, uint64_t purpose)
{
    uint64_t state = random_next(&seed) + purpose;
    return random_next(&state);
}

static inline double random_between(uint64_t *state, double low, double high)
{
    return low + (high - low) * (double)(random_next(state) >> 11) * 0x1p-53;
}

/* Mean 0 and deviation 1; the sum of four uniform draws is normal enough for noise. */
static inline double random_normal(uint64_t *state)
{
    uint64_t bits = random_next(state);
    double sum = (double)((bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48));
    return (sum - 2 * 65535.0) * (1.7320508 / 65536);
}

/* A smooth curve within -1 to 1 that takes a new random value at each whole x, which must not be negative. */
static inline double random_curve(uint64_t stream, double x)
{
    uint64_t knot = (uint64_t)x, before = stream + knot, after = before + 1;
    double part = x - (double)knot, from = random_between(&before, -1, 1), to = random_between(&after, -1, 1);
    return from + (to - from) * part * part * (3 - 2 * part);
}
