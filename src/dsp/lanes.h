/* Four floats at a time, in the compiler's portable vectors: SSE2 on x86-64, NEON on ARM.
 * Sums are taken in one fixed order, so every processor gives the same bits. Counts are multiples of LANES. */
#pragma once

#include <stdint.h>
#include <string.h>

/* Compiles a hot function, with all that it calls, a second time for processors with AVX. No sum changes its order.
 * ThreadSanitizer cannot start a program that chooses functions as it loads. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define WIDEST_VECTORS __attribute__((target_clones("avx", "default"), flatten))
#else
#define WIDEST_VECTORS
#endif

enum { LANES = 4 };
typedef float lanes __attribute__((vector_size(LANES * sizeof(float))));
typedef int32_t lane_mask __attribute__((vector_size(LANES * sizeof(int32_t))));

static inline lanes lanes_load(const float *from)
{
    lanes value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void lanes_store(float *to, lanes value)
{
    memcpy(to, &value, sizeof value);
}

static inline lanes lanes_all(float value)
{
    return (lanes){value, value, value, value};
}

static inline lanes lanes_abs(lanes value)
{
    return (lanes)((lane_mask)value & INT32_MAX);
}

static inline lanes lanes_max(lanes a, lanes b)
{
#ifdef __SSE2__
    return __builtin_ia32_maxps(a, b);
#else
    lane_mask larger = a > b;
    return (lanes)((larger & (lane_mask)a) | (~larger & (lane_mask)b));
#endif
}

static inline float lanes_sum(lanes value)
{
    value += __builtin_shufflevector(value, value, 2, 3, 0, 1);
    return value[0] + value[1];
}

static inline float lanes_largest(lanes value)
{
    value = lanes_max(value, __builtin_shufflevector(value, value, 2, 3, 0, 1));
    return value[0] > value[1] ? value[0] : value[1];
}

static inline float floats_dot(const float *a, const float *b, int count)
{
    lanes sum = {0};
#pragma GCC unroll 8
    for (int i = 0; i < count; i += LANES)
        sum += lanes_load(a + i) * lanes_load(b + i);
    return lanes_sum(sum);
}

static inline float floats_mean(const float *values, int count)
{
    lanes sum = {0};
#pragma GCC unroll 8
    for (int i = 0; i < count; i += LANES)
        sum += lanes_load(values + i);
    return lanes_sum(sum) / count;
}

static inline float floats_largest(const float *values, int count)
{
    lanes high = lanes_load(values);
#pragma GCC unroll 8
    for (int i = LANES; i < count; i += LANES)
        high = lanes_max(high, lanes_load(values + i));
    return lanes_largest(high);
}

/* The largest less the smallest. */
static inline float floats_range(const float *values, int count)
{
    lanes negated_low = -lanes_load(values);
#pragma GCC unroll 8
    for (int i = LANES; i < count; i += LANES)
        negated_low = lanes_max(negated_low, -lanes_load(values + i));
    return floats_largest(values, count) + lanes_largest(negated_low);
}
