#include "dsp/rank.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* Up to here, insertion beats the radix sort's fixed cost. */
enum { FEW_VALUES = 64, BYTE_VALUES = 256 };

static void insertion_order(const float *values, int count, uint16_t *order)
{
    for (int i = 0; i < count; i++) {
        int at = i;
        for (; at && values[order[at - 1]] > values[i]; at--)
            order[at] = order[at - 1];
        order[at] = (uint16_t)i;
    }
}

/* An integer that sorts as the float does. */
static uint32_t sort_key(float value)
{
    uint32_t bits;
    value += 0.0f; /* makes -0 into 0 */
    memcpy(&bits, &value, sizeof bits);
    return bits >> 31 ? ~bits : bits | 1u << 31;
}

static void order_by_byte(const uint32_t *keys, int count, int shift, const uint16_t *from, uint16_t *to)
{
    uint16_t next[BYTE_VALUES + 1] = {0};
#pragma GCC unroll 4
    for (int i = 0; i < count; i++)
        next[(uint8_t)(keys[i] >> shift) + 1]++;
#pragma GCC unroll 8
    for (int byte = 1; byte < BYTE_VALUES; byte++)
        next[byte] += next[byte - 1];
#pragma GCC unroll 4
    for (int i = 0; i < count; i++)
        to[next[(uint8_t)(keys[from[i]] >> shift)]++] = from[i];
}

void rank_order(const float *values, int count, uint16_t *order)
{
    assert(count <= RANK_MAX_COUNT);
    if (count <= FEW_VALUES) {
        insertion_order(values, count, order);
        return;
    }
    uint32_t keys[RANK_MAX_COUNT];
    uint16_t spare[RANK_MAX_COUNT] = {0};
    for (int i = 0; i < count; i++) {
        keys[i] = sort_key(values[i]);
        order[i] = (uint16_t)i;
    }
    for (int shift = 0; shift < 32; shift += 16) {
        order_by_byte(keys, count, shift, order, spare);
        order_by_byte(keys, count, shift + 8, spare, order);
    }
}

void rank_values(const float *values, int count, float *ranks)
{
    uint16_t order[RANK_MAX_COUNT];
    rank_order(values, count, order);
    for (int first = 0, end = 1; first < count; first = end++) {
        while (end < count && values[order[end]] == values[order[first]])
            end++;
        for (int i = first; i < end; i++)
            ranks[order[i]] = (float)(first + end - 1) / 2;
    }
}

double rank_correlation(const float *a, const float *b, int count)
{
    double sum_a = 0, sum_b = 0, sum_aa = 0, sum_bb = 0, sum_ab = 0;
    for (int i = 0; i < count; i++) {
        double x = (double)a[i] - a[0];
        double y = (double)b[i] - b[0];
        sum_a += x;
        sum_b += y;
        sum_aa += x * x;
        sum_bb += y * y;
        sum_ab += x * y;
    }
    double spread = (count * sum_aa - sum_a * sum_a) * (count * sum_bb - sum_b * sum_b);
    return spread > 0 ? (count * sum_ab - sum_a * sum_b) / sqrt(spread) : NAN;
}
