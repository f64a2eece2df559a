#include "ecg/trace.h"

#include "base/array.h"
#include "dsp/simd.h"

/* A first-order high-pass at 0.8 Hz: breathing goes, and a step has faded within a second. */
static const float BASELINE_SHARE = 0.04F;
/* The mean energy spans about one and a half seconds, so that it holds a beat and still follows a burst of noise. */
static const float MEAN_ENERGY_SHARE = 0.045F;
/* In squared millivolts; no heart gives more. An electrode that comes off makes a step of a hundred times a QRS, and
 * the mean of that would hide every beat for a quarter of a minute. */
static const float MAX_MEAN_ENERGY = 4;
/* Merges the slopes of one QRS into one hump. */
static const float SMOOTHING[] = {0.03F,  0.05F, 0.07F, 0.09F, 0.10F, 0.105F, 0.11F,
                                  0.105F, 0.10F, 0.09F, 0.07F, 0.05F, 0.03F};
/* A difference across 32 ms answers most to 15 Hz, where a QRS stands out from T waves and from muscle. */
enum { SLOPE_REACH = 2, PAD_ROOM = 64 };

void trace_init(struct trace *trace, int leads, bool calibrated)
{
    memset(trace, 0, sizeof *trace);
    trace->leads = leads;
    trace->calibrated = calibrated;
    trace->first_step = -TRACE_KEPT;
    for (int i = 0; i < leads; i++)
        memset(trace->lead[i].missing, UINT8_MAX, TRACE_KEPT / BLOCK_STEPS);
}

static void forget_oldest(struct trace *trace)
{
    int spent = (int)(trace->end_step - trace->first_step) - TRACE_KEPT, spent_blocks = spent / BLOCK_STEPS;
    size_t kept_blocks = TRACE_KEPT / BLOCK_STEPS;
    for (int i = 0; i < trace->leads; i++) {
        struct trace_lead *lead = &trace->lead[i];
        memmove(lead->wave, lead->wave + spent, TRACE_KEPT * sizeof(float));
        memmove(lead->energy, lead->energy + spent, TRACE_KEPT * sizeof(float));
        memmove(lead->sharpness, lead->sharpness + spent_blocks, kept_blocks * sizeof(float));
        memmove(lead->missing, lead->missing + spent_blocks, kept_blocks);
        memmove(lead->mended, lead->mended + spent_blocks, kept_blocks);
    }
    trace->first_step += spent;
}

static void remove_baseline(struct trace_lead *lead, const float *mv, int at)
{
    /* A level input must not decay into denormal numbers, which are slow. */
    float baseline = fabsf(lead->baseline_mv - mv[0]) < 1e-6F ? mv[0] : lead->baseline_mv;
#pragma GCC unroll 8
    for (int i = 0; i < BLOCK_STEPS; i++) {
        lead->wave[at + i] = mv[i] - baseline;
        follow(&baseline, mv[i], BASELINE_SHARE);
    }
    lead->baseline_mv = baseline;
}

static void add_energy(struct trace_lead *lead, int at)
{
    float *squared = lead->squared_slope, *newest = squared + 2 * BLOCK_STEPS;
    memmove(squared, squared + BLOCK_STEPS, sizeof(float[2 * BLOCK_STEPS]));
    for (int i = 0; i < BLOCK_STEPS; i += SIMD_WIDTH) {
        float4 slope = float4_load(lead->wave + at + i) - float4_load(lead->wave + at + i - 2 * SLOPE_REACH);
        float4_store(newest + i, slope * slope);
    }
    float *energy = lead->energy + at - ENERGY_LAG;
    for (int i = 0; i < BLOCK_STEPS; i += SIMD_WIDTH) {
        float4 sum = float4_all(RESOLUTION_MV * RESOLUTION_MV);
#pragma GCC unroll 16
        for (size_t tap = 0; tap < COUNT_OF(SMOOTHING); tap++)
            sum += SMOOTHING[tap] * float4_load(newest + i - tap);
        float4_store(energy + i, sum);
    }
    follow(&lead->mean_energy, floats_mean(energy, BLOCK_STEPS), MEAN_ENERGY_SHARE);
}

WIDEST_VECTORS void trace_append(struct trace *trace, const struct lead_block *blocks)
{
    if (trace->end_step - trace->first_step + BLOCK_STEPS > TRACE_STEPS - PAD_ROOM)
        forget_oldest(trace);
    int at = (int)(trace->end_step - trace->first_step), block = at / BLOCK_STEPS;
    for (int i = 0; i < trace->leads; i++) {
        struct trace_lead *lead = &trace->lead[i];
        remove_baseline(lead, blocks[i].mv, at);
        add_energy(lead, at);
        if (trace->calibrated && lead->mean_energy > MAX_MEAN_ENERGY)
            lead->mean_energy = MAX_MEAN_ENERGY;
        lead->sharpness[block] = blocks[i].sharpness;
        lead->missing[block] = blocks[i].missing;
        lead->mended[block] = blocks[i].mended;
    }
    trace->end_step += BLOCK_STEPS;
}

void trace_pad(struct trace *trace, int steps)
{
    int end = (int)(trace->end_step - trace->first_step);
    for (int i = 0; i < trace->leads; i++) {
        struct trace_lead *lead = &trace->lead[i];
        for (int at = end; at < end + steps; at++) {
            lead->wave[at] = lead->wave[at - 1] * (1 - BASELINE_SHARE);
            lead->energy[at - ENERGY_LAG] = RESOLUTION_MV * RESOLUTION_MV;
            lead->missing[at / BLOCK_STEPS] = lead->mended[at / BLOCK_STEPS] = 0;
        }
    }
}

int trace_count_marks(const struct trace *trace, const uint8_t *marks, int64_t from, int count)
{
    int first = (int)(from - trace->first_step), marked = 0;
    for (int block = first / BLOCK_STEPS; block * BLOCK_STEPS < first + count; block++) {
        for (int at = block * BLOCK_STEPS, bits = marks[block]; bits; at++, bits >>= 1)
            marked += (bits & 1) && at >= first && at < first + count;
    }
    return marked;
}
