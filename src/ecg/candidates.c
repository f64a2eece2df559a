#include "ecg/candidates.h"

#include "dsp/simd.h"

/* Low enough for a small QRS beside a large VPB; the networks reject what else it lets through. */
static const float MIN_STRENGTH = 0.12F;
/* Monitors must ignore complexes of 0.15 mV; real ones in a poor lead go somewhat lower. */
static const float MIN_QRS_MV = 0.07F;
static const float NOISE_SHARE = 0.2F;
/* Keeps a weight for every lead when all are unreadable. */
static const float MIN_CLARITY = 0.05F;

/* A saturated or loose lead is smooth and so looks clean, but must not outvote a live one. In squared millivolts. */
static const float FAINT_ENERGY = 0.002F;

/* A lead noisier than the first can be refuted by one cleaner than the second. */
static const float REFUTABLE_NOISE = 0.35F, CLEAN_LEAD_NOISE = 0.15F;

/* The centre is that of the energy above this share of the peak, which leaves out the T wave. */
static const float HUMP_FLOOR = 0.2F;
enum { CENTRE_REACH = 14 };

/* Each lead counts against its own mean energy, so a noisy one, whose mean is high, adds little. */
static void add_strength(struct candidate_search *search, const struct trace *trace)
{
    float *newest = search->strength + 2 * BLOCK_STEPS;
    memmove(search->strength, search->strength + BLOCK_STEPS, sizeof(float[2 * BLOCK_STEPS]));
    float4 early = {0}, late = {0};
    for (int lead = 0; lead < trace->leads; lead++) {
        const float *energy = trace_energy(trace, lead, search->next_step + BLOCK_STEPS);
        float gain = 1 / (trace->leads * (trace->lead[lead].mean_energy + 4 * RESOLUTION_MV * RESOLUTION_MV));
        early += gain * float4_load(energy);
        late += gain * float4_load(energy + SIMD_WIDTH);
    }
    float4_store(newest, early);
    float4_store(newest + SIMD_WIDTH, late);
}

/* The step within the block that tops all within PEAK_REACH, or -1. */
static int find_peak(const float *block)
{
    float top = floats_largest(block, BLOCK_STEPS);
    if (!(top >= MIN_STRENGTH))
        return -1;
    int at = 0;
    while (block[at] < top)
        at++;
    bool tops =
        floats_largest(block + at - PEAK_REACH, PEAK_REACH) < top && floats_largest(block + at + 1, PEAK_REACH) <= top;
    return tops ? at : -1;
}

static void rank_leads(struct candidate *candidate, int leads)
{
    const float *weight = candidate->weight;
    for (int lead = 0; lead < leads; lead++) {
        if (weight[lead] > weight[candidate->best])
            candidate->best = lead;
    }
    candidate->second = candidate->best;
    for (int lead = 0; lead < leads; lead++) {
        bool first_other = candidate->second == candidate->best;
        if (lead != candidate->best && weight[lead] > (first_other ? 0 : weight[candidate->second]))
            candidate->second = lead;
    }
}

static void weigh_leads(struct candidate_search *search, struct candidate *candidate, int leads)
{
    float total = 0;
    for (int lead = 0; lead < leads; lead++) {
        const struct lead_shape *shape = &candidate->lead[lead];
        if (!shape->present)
            continue;
        follow(&search->noise[lead], shape->noise, NOISE_SHARE);
        float clarity = 1 - (shape->noise + search->noise[lead]) / 2 + MIN_CLARITY;
        total += candidate->weight[lead] = clarity * clarity * clarity * shape->energy / (shape->energy + FAINT_ENERGY);
    }
    for (int lead = 0; lead < leads; lead++) {
        float weight = candidate->weight[lead] /= total;
        candidate->qrs += weight * candidate->lead[lead].qrs;
        candidate->ventricular += weight * candidate->lead[lead].ventricular;
        candidate->noise += weight * candidate->lead[lead].noise;
    }
    rank_leads(candidate, leads);
    struct spike best = candidate->lead[candidate->best].spike, second = candidate->lead[candidate->second].spike;
    candidate->spike = best.over_rest + best.over_qrs > second.over_rest + second.over_qrs ? best : second;
}

static bool is_large_enough(const struct trace *trace, int64_t step)
{
    for (int lead = 0; lead < trace->leads; lead++) {
        if (floats_range(trace_wave(trace, lead, step - PEAK_REACH), 2 * PEAK_REACH) >= MIN_QRS_MV)
            return true;
    }
    return false;
}

/* A clean lead that has just shown beats, and now lies still, outvotes a noisy one although it shows no candidate. */
static bool is_refuted(const struct candidate_search *search, const struct trace *trace, const struct candidate *found)
{
    if (search->noise[found->best] < REFUTABLE_NOISE)
        return false;
    for (int lead = 0; lead < trace->leads; lead++) {
        const struct trace_lead *other = &trace->lead[lead];
        if (!found->lead[lead].present && search->noise[lead] < CLEAN_LEAD_NOISE && other->mean_energy > FAINT_ENERGY &&
            !trace_count_marks(trace, other->missing, found->step - 2 * PEAK_REACH, 4 * PEAK_REACH) &&
            other->sharpness[trace_block(trace, found->step)] > 0)
            return true;
    }
    return false;
}

bool candidate_search_block(struct candidate_search *search, const struct ecg_model *model, const struct trace *trace,
                            struct candidate *found)
{
    add_strength(search, trace);
    const float *block = search->strength + BLOCK_STEPS;
    int peak = find_peak(block);
    int64_t step = search->next_step + peak;
    search->next_step += BLOCK_STEPS;
    if (peak < 0 || !is_large_enough(trace, step))
        return false;

    *found = (struct candidate){.step = step, .strength = block[peak]};
    bool present = false;
    for (int lead = 0; lead < trace->leads; lead++) {
        found->lead[lead] = shape_measure(model, trace, lead, step);
        present |= found->lead[lead].present;
    }
    if (!present)
        return false;
    weigh_leads(search, found, trace->leads);
    return !is_refuted(search, trace, found);
}

int64_t candidate_centre(const struct candidate *candidate, const struct trace *trace)
{
    float4 mass = {0}, moment = {0};
    for (int lead = 0; lead < trace->leads; lead++) {
        if (!candidate->lead[lead].present)
            continue;
        const float *energy = trace_energy(trace, lead, candidate->step);
        float gain = 1 / floats_largest(energy - CENTRE_REACH, 2 * CENTRE_REACH);
        for (int i = -CENTRE_REACH; i < CENTRE_REACH; i += SIMD_WIDTH) {
            float4 hump =
                candidate->weight[lead] * float4_max(gain * float4_load(energy + i) - HUMP_FLOOR, float4_all(0));
            mass += hump;
            moment += hump * ((float4){0, 1, 2, 3} + (float)i);
        }
    }
    return candidate->step + lrintf(bounded(float4_sum(moment) / float4_sum(mass), -MAX_CENTRING, MAX_CENTRING));
}
