/* The default method: tells ventricular from atrial premature beats, and both from mere irregularity, by the pause,
 * the size and shape of the pulses, and the rhythm around them. */
#pragma once

#include "ppg/habit.h"

/* Call it once for each pulse, in order. */
enum verdict ectopy_judge(struct habit *habit, const struct pulse_buffer *buffer, int64_t i,
                          const struct models *models);
