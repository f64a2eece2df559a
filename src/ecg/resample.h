/* From the recorder's counts to millivolts on the grid: bridges missing samples, removes one-sample spikes, and
 * low-passes with a linear phase, which also removes 50 and 60 Hz mains. */
#pragma once

#include "ecg/grid.h"

enum { KERNEL_FLOATS = 1280, RESAMPLER_FRAMES = 416 };

struct lead_block {
    float mv[BLOCK_STEPS];
    uint8_t missing; /* a bit for each step in a hole that is too long to mend */
    uint8_t mended;  /* and for each that lost a spike, or a few samples */
    float sharpness; /* the largest second difference of the input: pacing spikes show here */
};

struct resampler_lead {
    float samples[RESAMPLER_FRAMES];
    float mv_per_count, zero_count;
    int missing_run;          /* frames */
    uint32_t missing, mended; /* bits for the steps to come */
};

struct resampler {
    int leads, taps, phases;
    int mend_frames, bridge_frames;
    int bend_reach, margin; /* frames; the margin follows the last kernel of a block */
    float bend_gain;
    double frames_per_step;
    int32_t stride;                 /* the same in fixed point */
    int64_t first_frame, next_step; /* of samples[0], and of the next block */
    int filled, needed, scaled, despiked;
    float kernel[KERNEL_FLOATS];
    struct resampler_lead lead[MAX_LEADS];
};

void resampler_init(struct resampler *resampler, const struct signal_format *format);
/* Takes frames up to the end of a block, and returns how many. */
size_t resampler_take(struct resampler *resampler, const float *counts, size_t frames);
/* Fills one block for each lead; call it whenever the resampler is full. */
void resampler_emit(struct resampler *resampler, struct lead_block *blocks);
/* The next sample need not continue the last. */
void resampler_break(struct resampler *resampler);

static inline bool resampler_full(const struct resampler *resampler)
{
    return resampler->filled == resampler->needed;
}
