#include "record/packing.h"

#include "base/array.h"

#include <math.h>

static const struct packing PACKINGS[] = {
    {8, 8, 1, 1},   {16, 16, 1, 2},  {24, 24, 1, 3},  {32, 32, 1, 4},  {61, 16, 1, 2},
    {80, 8, 1, 1},  {160, 16, 1, 2}, {212, 12, 2, 3}, {310, 10, 3, 4}, {311, 10, 3, 4},
    {508, 8, 1, 0}, {516, 16, 1, 0}, {524, 24, 1, 0},
};

const struct packing *packing_find(int format)
{
    for (size_t i = 0; i < COUNT_OF(PACKINGS); i++)
        if (PACKINGS[i].format == format)
            return &PACKINGS[i];
    return NULL;
}

int64_t packing_samples_in(const struct packing *packing, int64_t bytes)
{
    /* A last group may be cut after its first samples. In format 310 the second one needs all four bytes. */
    int64_t rest = bytes % packing->group_bytes;
    int64_t in_rest = packing->format == 310 ? rest / 2 : rest * 8 / packing->bits;
    return bytes / packing->group_bytes * packing->group_samples + in_rest;
}

static inline uint32_t little_16(const uint8_t *b)
{
    return (uint16_t)(b[0] | b[1] << 8);
}

static inline int32_t sign_extend(uint32_t value, int bits)
{
    return (int32_t)(value << (32 - bits)) >> (32 - bits);
}

static int32_t sample_at(const struct packing *packing, const uint8_t *bytes, size_t index)
{
    const uint8_t *b = bytes + index / (size_t)packing->group_samples * (size_t)packing->group_bytes;
    size_t place = index % (size_t)packing->group_samples;
    switch (packing->format) {
    case 24:
        return sign_extend(little_16(b) | (uint32_t)b[2] << 16, 24);
    case 32:
        return (int32_t)(little_16(b) | little_16(b + 2) << 16);
    case 61:
        return (int16_t)(b[0] << 8 | b[1]);
    case 80:
        return b[0] - 128;
    case 160:
        return (int32_t)little_16(b) - 32768;
    case 310:
        return sign_extend(place < 2 ? little_16(b + 2 * place) >> 1 : (uint32_t)(b[1] >> 3 | b[3] >> 3 << 5), 10);
    case 311:
        return sign_extend((little_16(b) | little_16(b + 2) << 16) >> 10 * place, 10);
    default:
        return sign_extend(b[0], 8);
    }
}

/* Formats 16 and 212 hold nearly all public data, and have loops of their own. */
static void unpack_16(const uint8_t *b, size_t byte_step, size_t count, float *out, size_t stride)
{
    for (size_t i = 0; i < count; i++, b += byte_step) {
        int16_t value = (int16_t)little_16(b);
        out[i * stride] = value == INT16_MIN ? NAN : (float)value;
    }
}

/* A table lookup extends the sign, converts and marks missing samples in one step. Two bytes, read from the start of
 * a group or from its second byte, hold all the bits of its first or second sample. */
#define VALUE_12(v) ((v) == 2048 ? NAN : (float)(((v) ^ 2048) - 2048))
#define FIRST_OF_PAIR(i) VALUE_12(i)
#define SECOND_OF_PAIR(i) VALUE_12((i) >> 4 | ((i)&15) << 8)
#define TIMES_4(f, i) f(i), f((i) + 1), f((i) + 2), f((i) + 3)
#define TIMES_16(f, i) TIMES_4(f, i), TIMES_4(f, (i) + 4), TIMES_4(f, (i) + 8), TIMES_4(f, (i) + 12)
#define TIMES_64(f, i) TIMES_16(f, i), TIMES_16(f, (i) + 16), TIMES_16(f, (i) + 32), TIMES_16(f, (i) + 48)
#define TIMES_256(f, i) TIMES_64(f, i), TIMES_64(f, (i) + 64), TIMES_64(f, (i) + 128), TIMES_64(f, (i) + 192)
#define TIMES_1024(f, i) TIMES_256(f, i), TIMES_256(f, (i) + 256), TIMES_256(f, (i) + 512), TIMES_256(f, (i) + 768)
#define TIMES_4096(f) TIMES_1024(f, 0), TIMES_1024(f, 1024), TIMES_1024(f, 2048), TIMES_1024(f, 3072)
static const float FIRST_VALUES[4096] = {TIMES_4096(FIRST_OF_PAIR)};
static const float SECOND_VALUES[4096] = {TIMES_4096(SECOND_OF_PAIR)};

/* `step` is even, so that all the samples have the same place in their groups. */
static void unpack_212(const uint8_t *bytes, size_t first, size_t step, size_t count, float *out, size_t stride)
{
    const uint8_t *b = bytes + first / 2 * 3;
    size_t byte_step = step / 2 * 3;
    if (first % 2 == 0) {
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            out[i * stride] = FIRST_VALUES[little_16(b + i * byte_step) & 0xFFF];
    } else {
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            out[i * stride] = SECOND_VALUES[little_16(b + i * byte_step + 1) >> 4];
    }
}

void packing_unpack(const struct packing *packing, const uint8_t *bytes, size_t first, size_t step, size_t count,
                    float *out, size_t stride)
{
    if (packing->format == 16) {
        unpack_16(bytes + 2 * first, 2 * step, count, out, stride);
    } else if (packing->format == 212 && step % 2 == 0) {
        unpack_212(bytes, first, step, count, out, stride);
    } else if (packing->format == 212) {
        unpack_212(bytes, first, 2 * step, (count + 1) / 2, out, 2 * stride);
        if (count > 1)
            unpack_212(bytes, first + step, 2 * step, count / 2, out + stride, 2 * stride);
    } else {
        bool can_be_missing = packing->format != PACKING_DIFFERENCES;
        for (size_t i = 0; i < count; i++) {
            int32_t value = sample_at(packing, bytes, first + i * step);
            out[i * stride] = can_be_missing && value == packing_missing_value(packing) ? NAN : (float)value;
        }
    }
}
