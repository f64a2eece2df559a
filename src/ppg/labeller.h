/* Turns what a method makes of a pulse into beats. */
#pragma once

#include "ppg/ppg.h"
#include "ppg/pulse_buffer.h"

struct labeller {
    struct ppg_sink sink;
    struct signal_channel channel;
};

/* For the published methods, which give PN, PV or PN0 and no probabilities. */
struct pulse_labels labels_from_type(const struct pulse_buffer *buffer, int64_t i, enum pulse_type type);
/* Labels pulse `i` and sends it, after the beat that made no pulse if there was one. `sign` is the wave's. */
void labeller_emit(const struct labeller *labeller, struct pulse_buffer *buffer, int64_t i,
                   const struct pulse_labels *labels, float sign);
