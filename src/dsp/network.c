#include "dsp/network.h"

#include "dsp/simd.h"

WIDEST_VECTORS static void run_layer(const float *restrict weights, const float *restrict inputs, int input_count,
                                     float *restrict units, int unit_count)
{
    for (int group = 0; group < unit_count; group += NETWORK_UNIT_GROUP) {
        const float *row = weights + group;
        float sum[NETWORK_UNIT_GROUP];
        for (int unit = 0; unit < NETWORK_UNIT_GROUP; unit++)
            sum[unit] = row[unit];
#pragma GCC unroll 4
        for (int i = 0; i < input_count; i++) {
            row += unit_count;
#pragma GCC unroll 8
            for (int unit = 0; unit < NETWORK_UNIT_GROUP; unit++)
                sum[unit] += row[unit] * inputs[i];
        }
        for (int unit = 0; unit < NETWORK_UNIT_GROUP; unit++)
            units[group + unit] = sum[unit] > 0 ? sum[unit] : 0;
    }
}

void network_run(const struct network *network, const float *inputs, float *outputs)
{
    float units[2][NETWORK_MAX_UNITS];
    const float *weights = network->weights;
    int count = network->inputs, sizes[] = {network->first, network->second};
    for (int layer = 0; layer < 2 && sizes[layer]; layer++) {
        run_layer(weights, inputs, count, units[layer], sizes[layer]);
        weights += (count + 1) * sizes[layer];
        inputs = units[layer];
        count = sizes[layer];
    }
    int whole = count - count % SIMD_WIDTH;
    for (int i = 0; i < network->outputs; i++, weights += count + 1) {
        outputs[i] = weights[0] + floats_dot(weights + 1, inputs, whole);
        for (int rest = whole; rest < count; rest++)
            outputs[i] += weights[1 + rest] * inputs[rest];
    }
}
