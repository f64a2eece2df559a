/* A weighted mean of the latest values. All zeros to start. */
#pragma once

#include "ppg/numbers.h"

struct running_mean {
    float value, weight;
};

/* Old values are forgotten only as fast as new weight arrives, so the mean holds while there is nothing to learn from.
 * `memory` is the most weight that it keeps. */
static inline void running_mean_add(struct running_mean *mean, float value, float weight, float memory)
{
    mean->weight = smaller(mean->weight + weight, memory);
    if (weight > 0)
        mean->value += weight / mean->weight * (value - mean->value);
}
