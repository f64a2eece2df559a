/* The ways in which WFDB signal files pack their samples, by format number. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { PACKING_DIFFERENCES = 8 };

struct packing {
    int format;
    int bits;
    int group_samples; /* so many samples share... */
    int group_bytes;   /* ...so many bytes. 0 for FLAC */
};

/* NULL if there is no such format. */
const struct packing *packing_find(int format);
int64_t packing_samples_in(const struct packing *packing, int64_t bytes);

/* The lowest value of a format marks a missing sample. */
static inline int32_t packing_missing_value(const struct packing *packing)
{
    return (int32_t)(-((int64_t)1 << (packing->bits - 1)));
}

/* Writes the samples numbered first, first + step, ... to out[0], out[stride], ... `bytes` holds whole groups.
 * Format 8 gives its differences. */
void packing_unpack(const struct packing *packing, const uint8_t *bytes, size_t first, size_t step, size_t count,
                    float *out, size_t stride);
