/* One source's samples on their way past: gathered into chunks for the store, and sent on at once to whoever watches.
 */
#pragma once

#include "ward/outlet.h"

struct wave_tap {
    struct signal_format format;
    float *counts;
    size_t frames, capacity, full_at;
    double start_s, end_s; /* on the bed's clock */
    bool has_samples;
};

/* `stagger` sets the length of the first chunk, so that many beds do not all finish theirs at once. */
void wave_tap_open(struct wave_tap *tap, const struct signal_format *format, size_t stagger);
void wave_tap_close(struct wave_tap *tap);

/* Without an encounter (0), nothing is stored. */
void wave_tap_add(struct wave_tap *tap, const struct signal_block *block, struct outlet *outlet, struct bus_bed *bed,
                  int64_t encounter);
void wave_tap_flush(struct wave_tap *tap, struct outlet *outlet, int64_t encounter);
