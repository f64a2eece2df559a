#include "dsp/gru.h"

#include "dsp/simd.h"

enum { GATES = 3 };

/* Lambert's continued fraction, within 1e-4 everywhere. The C library's is slower, and differs between systems. */
static float4 tanh_of(float4 x)
{
    static const float SATURATED = 4.97f;
    x = -float4_max(-float4_max(x, float4_all(-SATURATED)), float4_all(-SATURATED));
    float4 square = x * x;
    return x * (135135 + square * (17325 + square * (378 + square))) /
           (135135 + square * (62370 + square * (3150 + square * 28)));
}

static float4 logistic_of(float4 x)
{
    return 0.5f + 0.5f * tanh_of(0.5f * x);
}

WIDEST_VECTORS void gru_step(const struct network *network, const float *inputs, int input_count,
                             const float *memory_before, float *encoding, float *memory)
{
    network_check_inputs(network, input_count);
    int units = network->second;
    float from_input[GATES * NETWORK_MAX_UNITS], from_memory[GATES * NETWORK_MAX_UNITS];
    const float *weights = network_layer(network->weights, inputs, input_count, 0, encoding, network->first);
    weights = network_layer(weights, encoding, network->first, -INFINITY, from_input, GATES * units);
    network_layer(weights, memory_before, units, -INFINITY, from_memory, GATES * units);
    for (int i = 0; i < units; i += SIMD_WIDTH) {
        const float *input = from_input + i, *kept = from_memory + i;
        float4 reset = logistic_of(float4_load(input) + float4_load(kept));
        float4 update = logistic_of(float4_load(input + units) + float4_load(kept + units));
        float4 fresh = tanh_of(float4_load(input + 2 * units) + reset * float4_load(kept + 2 * units));
        float4_store(memory + i, fresh + update * (float4_load(memory_before + i) - fresh));
    }
}
