/* Gathers one source's samples into chunks for the store, and sends them at once to whoever watches. */
#pragma once

#include "ward/services.h"

struct wave_tap {
    const struct ward_services *services;
    struct signal_format format;
    int64_t encounter; /* whose the samples are; with 0 they are not stored */
    float *counts;
    size_t frames, capacity, full_at;
    double start_s, end_s; /* on the monitor's clock */
    bool has_samples;
};

/* `stagger` sets the length of the first chunk, so that many beds do not all finish theirs at once. */
void wave_tap_open(struct wave_tap *tap, const struct ward_services *services, const struct signal_format *format,
                   size_t stagger);
/* Stores what it still has. */
void wave_tap_close(struct wave_tap *tap);

/* Samples that had no encounter go to the next one, since they are the signal that started it. */
void wave_tap_set_encounter(struct wave_tap *tap, int64_t encounter);
void wave_tap_add(struct wave_tap *tap, const struct signal_block *block, struct bus_bed *bed);
void wave_tap_flush(struct wave_tap *tap);
