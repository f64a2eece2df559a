/* Turns a method's verdict on a pulse into beats. */
#pragma once

#include "ppg/ppg.h"
#include "ppg/pulse_buffer.h"

struct labeller {
    struct ppg_sink sink;
    struct signal_channel channel;
};

/* Labels pulse `i` and sends it, after the VPB that made no pulse if there was one. `sign` is the wave's. */
void labeller_emit(const struct labeller *labeller, struct pulse_buffer *buffer, int64_t i, enum verdict verdict,
                   float sign);
