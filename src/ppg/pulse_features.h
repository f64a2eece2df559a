/* What the context network is told of each pulse: its timing, size and shape against the pulses before it. */
#pragma once

#include "ppg/models.h"
#include "ppg/usual_pulse.h"

/* `usual` does not include pulse `i` yet. */
void pulse_describe(const struct pulse_buffer *buffer, int64_t i, const struct usual_pulse *usual,
                    struct features *features);
/* Of those, how the wave before the pulse differs from the usual decay. */
void compare_decay(const struct preceding_wave *preceding, const struct usual_pulse *usual, struct features *features);
