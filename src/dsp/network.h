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

void network_run(const struct network *network, const float *inputs, float *outputs);

static inline float logistic(float log_odds)
{
    return 1 / (1 + expf(-log_odds));
}
