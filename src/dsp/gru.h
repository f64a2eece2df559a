/* A gated recurrent unit (Cho and others, 2014): a fitted network that keeps a memory of a sequence. */
#pragma once

#include "dsp/network.h"

/* `network->first` rectified units encode the inputs, and `network->second` units are the memory, which starts as
 * zeros. The weights are three layers: the encoder, the gates from the encoding and the gates from the memory. The
 * gates are in PyTorch's order: reset, update, new. Checks `input_count` as network_run does. */
void gru_step(const struct network *network, const float *inputs, int input_count, const float *memory_before,
              float *encoding, float *memory);
