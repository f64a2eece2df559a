/* A small fitted network: up to two hidden layers of rectified units, and linear outputs. */
#pragma once

#include <math.h>

enum { NETWORK_UNIT_GROUP = 32, NETWORK_MAX_UNITS = 128 };

struct network {
    int inputs;
    int first, second; /* hidden units, in multiples of NETWORK_UNIT_GROUP; 0 for no such layer */
    int outputs;
    /* Each hidden layer's biases, then its weights input by input; then each output's bias and weights. */
    const float *weights;
};

/* Aborts unless the network was fitted with so many inputs. Its answers would be plausible, and wrong. */
void network_check_inputs(const struct network *network, int input_count);
/* Makes that check first. */
void network_run(const struct network *network, const float *inputs, int input_count, float *outputs);

/* One layer, with its weights laid out as above. Each unit is raised to `lowest`: 0 rectifies it, and -INFINITY leaves
 * it linear. Returns the weights that follow the layer's. */
const float *network_layer(const float *weights, const float *inputs, int input_count, float lowest, float *units,
                           int unit_count);

static inline float logistic(float log_odds)
{
    return 1 / (1 + expf(-log_odds));
}
