#include "base/measurement.h"

#include <stddef.h>

const struct measurement_info MEASUREMENTS[MEASUREMENT_COUNT] = {
#define MEASUREMENT(name, ...) {__VA_ARGS__},
#include "base/measurements.def"
};
