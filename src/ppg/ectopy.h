/* The default method: finds premature beats in the train of pulses. */
#pragma once

#include "ppg/train.h"

enum verdict ectopy_judge(const struct train *train, int64_t i);
