/* A simulated bed written to files. */
#pragma once

#include "sim/plan.h"

struct output_options {
    double duration_s; /* INFINITY for the whole of a recording */
    double rate_hz;    /* of samples; a device has its own */
    int bits;
};

/* By the path's ending: a WFDB record (.hea), a CSV of samples (.csv), or else the bytes that the bed's device sends.
 * "-" is standard output. */
bool output_write(const struct bed_plan *bed, const char *path, const struct output_options *options,
                  struct error *error);
bool output_is_samples(const char *path);
/* The scenario's beats as a beat list, with the time of each one's pulse. */
bool output_write_truth(const struct scenario *scenario, const char *path, double duration_s, struct error *error);
