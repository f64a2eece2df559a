#include "ecg/shape.h"

#include "dsp/simd.h"

/* The network sees the complex at full rate, its neighbourhood at a quarter, and the beats before it as energy. */
enum {
    CORE_BEFORE = 20,
    CORE_STEPS = 40,
    COARSE_BEFORE = 13,
    COARSE_AFTER = 7,
    ENERGY_BLOCKS = 24,
    ENERGY_BLOCKS_AHEAD = 4,
    QRS_REACH = 10,
};
/* A lead that moves less than this shows nothing either way. */
static const float FLAT_LEAD_MV = 0.025F;
/* Neighbours larger than the complex by more than this are all alike. */
static const float MAX_NEIGHBOUR = 3;

/* Turns the complex so that its larger deflection points up. */
static float polarity(const float *qrs, float level, float amplitude_mv)
{
    return floats_largest(qrs, 2 * QRS_REACH) - level >= amplitude_mv / 2 ? 1 : -1;
}

static void add_wave(struct inputs *inputs, const float *wave, float amplitude_mv)
{
    const float *core = wave - CORE_BEFORE;
    float level = floats_mean(core, CORE_STEPS);
    float gain = polarity(wave - QRS_REACH, level, amplitude_mv) / amplitude_mv;
    float *values = inputs->value;
    memcpy(values, core, sizeof(float[CORE_STEPS]));
    inputs->count = CORE_STEPS;
    for (int i = -COARSE_BEFORE; i < 0; i++)
        inputs_add(inputs, floats_mean(core + i * SIMD_WIDTH, SIMD_WIDTH));
    for (int i = 0; i < COARSE_AFTER; i++)
        inputs_add(inputs, floats_mean(core + CORE_STEPS + i * SIMD_WIDTH, SIMD_WIDTH));
    for (int i = 0; i < inputs->count; i += SIMD_WIDTH) {
        float4 value = float4_max((float4_load(values + i) - level) * gain, float4_all(-MAX_NEIGHBOUR));
        float4_store(values + i, -float4_max(-value, float4_all(-MAX_NEIGHBOUR)));
    }
}

static void add_energies(struct inputs *inputs, const float *energy, float peak)
{
    const float *block = energy + BLOCK_STEPS / 2 + (ENERGY_BLOCKS_AHEAD - ENERGY_BLOCKS) * BLOCK_STEPS;
    for (int i = 0; i < ENERGY_BLOCKS; i++, block += BLOCK_STEPS) {
        float value = block[BLOCK_STEPS / 2];
        inputs_add(inputs, sqrtf(value / (value + peak)));
    }
}

/* The mean square of the second difference: muscle noise, which the averaged inputs smooth away. */
static float roughness(const float *wave, int count)
{
    float4 sum = {0};
    for (int i = 0; i < count; i += SIMD_WIDTH) {
        float4 bend = 2 * float4_load(wave + i) - float4_load(wave + i - 1) - float4_load(wave + i + 1);
        sum += bend * bend;
    }
    return float4_sum(sum) / count;
}

/* A pacing spike lies at the start of a wide complex, up to 130 ms before its middle. */
static struct spike spike_at(const struct trace *trace, int lead, int64_t step, float amplitude_mv)
{
    const float *sharpness = trace->lead[lead].sharpness + trace_block(trace, step) - 1;
    float onset = larger(sharpness[-2], larger(sharpness[-1], sharpness[0])) + RESOLUTION_MV;
    return (struct spike){.over_rest = log_ratio(onset, larger(sharpness[2], sharpness[3]) + RESOLUTION_MV),
                          .over_qrs = log_ratio(4 * onset, amplitude_mv)};
}

WIDEST_VECTORS struct lead_shape shape_measure(const struct ecg_model *model, const struct trace *trace, int lead,
                                               int64_t step)
{
    const struct trace_lead *marks = &trace->lead[lead];
    const float *wave = trace_wave(trace, lead, step), *energy = trace_energy(trace, lead, step);
    float amplitude_mv = floats_range(wave - QRS_REACH, 2 * QRS_REACH);
    int missing = trace_count_marks(trace, marks->missing, step - QRS_REACH, 2 * QRS_REACH);
    /* Right after a long hole, the corner where the held level meets the signal could pass for a QRS. */
    bool resuming =
        missing && trace_count_marks(trace, marks->missing, step - 3 * QRS_REACH, 2 * QRS_REACH) == 2 * QRS_REACH;
    if (amplitude_mv < FLAT_LEAD_MV || resuming || missing > QRS_REACH + QRS_REACH / 2)
        return (struct lead_shape){0};

    float peak = floats_largest(energy - SIMD_WIDTH, 2 * SIMD_WIDTH), outputs[SHAPE_OUTPUTS];
    struct inputs inputs;
    add_wave(&inputs, wave, amplitude_mv);
    add_energies(&inputs, energy, peak);
    inputs_add(&inputs, log_ratio(peak, marks->mean_energy));
    inputs_add(&inputs, sqrtf(roughness(wave - QRS_REACH, 2 * QRS_REACH) / peak));
    inputs_add(&inputs, log_ratio(8 * roughness(wave - 44, 32), peak));
    inputs_add(&inputs, log_ratio(8 * roughness(wave + 14, 32), peak));
    model_ask(model, NETWORK_SHAPE, step_time_s(step), lead, &inputs, outputs);
    return (struct lead_shape){
        .present = true,
        .damaged = missing || trace_count_marks(trace, marks->mended, step - QRS_REACH, 2 * QRS_REACH),
        .qrs = bounded(outputs[SHAPE_QRS], -10, 10),
        .ventricular = bounded(outputs[SHAPE_VENTRICULAR], -8, 8),
        .noise = logistic(outputs[SHAPE_NOISE]),
        .amplitude_mv = amplitude_mv,
        .energy = peak,
        .spike = spike_at(trace, lead, step, amplitude_mv),
    };
}
