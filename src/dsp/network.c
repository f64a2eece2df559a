#include "dsp/network.h"

#include <stdio.h>
#include <stdlib.h>

#include "dsp/simd.h"

/* `width` is a constant in each call, so that the sums stay in registers. */
static inline __attribute__((always_inline)) void run_units(const float *restrict row, const float *restrict inputs,
                                                            int input_count, float lowest, float *restrict units,
                                                            int unit_count, int width)
{
    float sum[2 * NETWORK_UNIT_GROUP];
#pragma GCC unroll 8
    for (int unit = 0; unit < width; unit++)
        sum[unit] = row[unit];
#pragma GCC unroll 8
    for (int i = 0; i < input_count; i++) {
        row += unit_count;
#pragma GCC unroll 16
        for (int unit = 0; unit < width; unit++)
            sum[unit] += row[unit] * inputs[i];
    }
#pragma GCC unroll 8
    for (int unit = 0; unit < width; unit++)
        units[unit] = sum[unit] > lowest ? sum[unit] : lowest;
}

WIDEST_VECTORS static void run_layer(const float *restrict weights, const float *restrict inputs, int input_count,
                                     float lowest, float *restrict units, int unit_count)
{
    int done = 0;
    for (; done + 2 * NETWORK_UNIT_GROUP <= unit_count; done += 2 * NETWORK_UNIT_GROUP)
        run_units(weights + done, inputs, input_count, lowest, units + done, unit_count, 2 * NETWORK_UNIT_GROUP);
    if (done < unit_count)
        run_units(weights + done, inputs, input_count, lowest, units + done, unit_count, NETWORK_UNIT_GROUP);
}

const float *network_layer(const float *weights, const float *inputs, int input_count, float lowest, float *units,
                           int unit_count)
{
    run_layer(weights, inputs, input_count, lowest, units, unit_count);
    return weights + (input_count + 1) * unit_count;
}

void network_check_inputs(const struct network *network, int input_count)
{
    if (input_count == network->inputs)
        return;
    fprintf(stderr, "A network fitted with %d features was given %d. Run `make models`.\n", network->inputs,
            input_count);
    abort();
}

void network_run(const struct network *network, const float *inputs, int input_count, float *outputs)
{
    network_check_inputs(network, input_count);
    float units[2][NETWORK_MAX_UNITS];
    const float *weights = network->weights;
    int count = input_count, sizes[] = {network->first, network->second};
    for (int layer = 0; layer < 2 && sizes[layer]; layer++) {
        weights = network_layer(weights, inputs, count, 0, units[layer], sizes[layer]);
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
