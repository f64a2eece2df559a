/* The values that are measured each second. They are listed in measurements.def. */
#pragma once

enum measurement {
#define MEASUREMENT(name, ...) MEASUREMENT_##name,
#include "base/measurements.def"
    MEASUREMENT_COUNT,
};

struct measurement_info {
    const char *key;
    int decimals, mean_decimals;
    const char *hl7_code, *hl7_unit, *hl7_path; /* NULL for one that is not sent */
};

extern const struct measurement_info MEASUREMENTS[MEASUREMENT_COUNT];
