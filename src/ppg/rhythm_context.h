/* The context network. A recurrent network reads the pulses one by one and remembers what the rhythm has been like. A
 * second one then reads a pulse together with its neighbours and that memory. All zeros to start. */
#pragma once

#include <stdint.h>

#include "ppg/models.h"

enum { CONTEXT_ENCODING_UNITS = 32, CONTEXT_MEMORY_UNITS = 32, CONTEXT_KEPT_PULSES = 32 };

struct rhythm_context {
    int64_t count;
    struct context_step {
        float encoding[CONTEXT_ENCODING_UNITS];
        float memory[CONTEXT_MEMORY_UNITS];
    } steps[CONTEXT_KEPT_PULSES];
};

/* Takes the features of the pulse at `t_s`. */
void context_add_pulse(struct rhythm_context *context, const struct models *models, double t_s,
                       const struct features *features);
/* Writes the ECTOPY_OUTPUTS for the pulse at `t_s`, after which `followers` more have been added. */
void context_classify(const struct rhythm_context *context, const struct models *models, double t_s, int followers,
                      float *outputs);
