/* How an encounter is laid out as EDF+, and the header that says so. A data record lasts one second. */
#pragma once

#include "export/grid.h"

/* digital = (count - offset) / divisor. `digital_min` is kept for missing samples. */
struct edf_channel {
    const struct grid_source *source;
    int index;
    double offset, divisor;
    int digital_min, digital_max;
};

struct edf_plan {
    const struct grid *grid;
    struct edf_channel channels[SIGNAL_MAX_CHANNELS + 1];
    int channel_count;
    size_t annotation_bytes; /* in each data record; even */
};

struct edf_plan edf_plan(const struct grid *grid, size_t annotation_bytes);
void edf_write_header(const struct edf_plan *plan, FILE *out);
