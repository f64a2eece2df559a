/* Small arithmetic for the PPG stages. Unlike fminf and fmaxf, these compile to one instruction. */
#pragma once

#include <math.h>

static inline float smaller(float a, float b)
{
    return a < b ? a : b;
}

static inline float larger(float a, float b)
{
    return a > b ? a : b;
}

static inline float bounded(float value, float low, float high)
{
    return smaller(larger(value, low), high);
}

/* Compares two sizes on a scale from -1 to 1: 0 if equal, 1/3 if `a` is double. Safe for zeros. */
static inline float contrast(float a, float b)
{
    float sum = fabsf(a) + fabsf(b);
    return sum > 0 ? (a - b) / sum : 0;
}

/* Bends any value into -1 to 1, so that no outlier can swamp a network. `scale` becomes a half. */
static inline float squash(float value, float scale)
{
    return value / (scale + fabsf(value));
}

static inline void sort_few(float *values, int count)
{
    for (int i = 1; i < count; i++) {
        float value = values[i];
        int j = i;
        for (; j > 0 && values[j - 1] > value; j--)
            values[j] = values[j - 1];
        values[j] = value;
    }
}

/* The value at `share` of the way up; 0 if there are none. */
static inline float sorted_quantile(const float *values, int count, float share)
{
    if (count == 0)
        return 0;
    float at = share * (count - 1);
    int below = (int)at;
    return below + 1 < count ? values[below] + (at - below) * (values[below + 1] - values[below]) : values[below];
}

/* The same, after sorting the values. */
static inline float quantile(float *values, int count, float share)
{
    sort_few(values, count);
    return sorted_quantile(values, count, share);
}
