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

enum { SIMD_WIDTH = 4 };
typedef float float4 __attribute__((vector_size(SIMD_WIDTH * sizeof(float))));
typedef int32_t mask4 __attribute__((vector_size(SIMD_WIDTH * sizeof(int32_t))));

static inline float4 float4_load(const float *from)
{
    float4 value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void float4_store(float *to, float4 value)
{
    memcpy(to, &value, sizeof value);
}

static inline float4 float4_all(float value)
{
    return (float4){value, value, value, value};
}

static inline float4 float4_abs(float4 value)
{
    return (float4)((mask4)value & INT32_MAX);
}

/* Zero where the mask is not set. */
static inline float4 float4_where(mask4 mask, float4 value)
{
    return (float4)(mask & (mask4)value);
}

static inline float4 float4_choose(mask4 mask, float4 if_set, float4 otherwise)
{
    return (float4)((mask & (mask4)if_set) | (~mask & (mask4)otherwise));
}

static inline float4 float4_max(float4 a, float4 b)
{
#ifdef __SSE2__
    return __builtin_ia32_maxps(a, b);
#else
    return float4_choose(a > b, a, b);
#endif
}

static inline float float4_sum(float4 value)
{
    value += __builtin_shufflevector(value, value, 2, 3, 0, 1);
    return value[0] + value[1];
}

static inline float float4_largest(float4 value)
{
    value = float4_max(value, __builtin_shufflevector(value, value, 2, 3, 0, 1));
    return value[0] > value[1] ? value[0] : value[1];
}

static inline float floats_dot(const float *a, const float *b, int count)
{
    float4 sum = {0};
#pragma GCC unroll 8
    for (int i = 0; i < count; i += SIMD_WIDTH)
        sum += float4_load(a + i) * float4_load(b + i);
    return float4_sum(sum);
}

static inline float floats_mean(const float *values, int count)
{
    float4 sum = {0};
#pragma GCC unroll 8
    for (int i = 0; i < count; i += SIMD_WIDTH)
        sum += float4_load(values + i);
    return float4_sum(sum) / count;
}

static inline float floats_largest(const float *values, int count)
{
    float4 high = float4_load(values);
#pragma GCC unroll 8
    for (int i = SIMD_WIDTH; i < count; i += SIMD_WIDTH)
        high = float4_max(high, float4_load(values + i));
    return float4_largest(high);
}

/* The largest less the smallest. */
static inline float floats_range(const float *values, int count)
{
    float4 negated_low = -float4_load(values);
#pragma GCC unroll 8
    for (int i = SIMD_WIDTH; i < count; i += SIMD_WIDTH)
        negated_low = float4_max(negated_low, -float4_load(values + i));
    return floats_largest(values, count) + float4_largest(negated_low);
}
