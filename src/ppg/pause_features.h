/* What the pause network is told of a pulse: how early or late it is against the sinus rhythm around it, whether its
 * pause is compensatory, and how it differs from the normal pulses nearby. */
#pragma once

#include "ppg/models.h"
#include "ppg/usual_pulse.h"

/* False if too few intervals are known around pulse `i`. */
bool pause_describe(const struct pulse_buffer *buffer, int64_t i, const struct usual_pulse *usual,
                    struct features *features);
