/* The last seconds of each lead on the grid, free of baseline wander, with the energy of its slopes. */
#pragma once

#include "ecg/resample.h"

enum {
    TRACE_KEPT = 448, /* steps that can always be read back: the longest look is the search for fibrillation */
    TRACE_STEPS = 640,
    TRACE_BLOCKS = TRACE_STEPS / BLOCK_STEPS,
    ENERGY_LAG = 8, /* the newest steps have no energy yet */
};

struct trace_lead {
    float wave[TRACE_STEPS];
    float energy[TRACE_STEPS];
    float sharpness[TRACE_BLOCKS]; /* leads its block by one: the resampler sees the input that much earlier */
    uint8_t missing[TRACE_BLOCKS], mended[TRACE_BLOCKS];
    float squared_slope[3 * BLOCK_STEPS];
    float baseline_mv, mean_energy;
};

struct trace {
    int leads;
    bool calibrated;              /* otherwise the millivolts are a guess */
    int64_t first_step, end_step; /* held in the arrays */
    struct trace_lead lead[MAX_LEADS];
};

void trace_init(struct trace *trace, int leads, bool calibrated);
void trace_append(struct trace *trace, const struct lead_block *blocks);
/* Lets the stages read `steps` past the end, where the input has broken off, as if it stayed level. */
void trace_pad(struct trace *trace, int steps);
/* How many steps of [from, from + count) have their bit set in a lead's `missing` or `mended`. */
int trace_count_marks(const struct trace *trace, const uint8_t *marks, int64_t from, int count);

static inline const float *trace_wave(const struct trace *trace, int lead, int64_t step)
{
    return trace->lead[lead].wave + (step - trace->first_step);
}

static inline const float *trace_energy(const struct trace *trace, int lead, int64_t step)
{
    return trace->lead[lead].energy + (step - trace->first_step);
}

static inline int trace_block(const struct trace *trace, int64_t step)
{
    return (int)(step - trace->first_step) / BLOCK_STEPS;
}
