/* One source of a recording, to be sampled at any rate. */
#pragma once

#include "base/error.h"
#include "sim/vitals.h"

struct playback;

struct playback *playback_open(const char *path, enum source source, struct error *error);
void playback_close(struct playback *playback);
/* Fills in the source's part. Time must not go back. False after the end, or on a fault, which sets the error. */
bool playback_sample(struct playback *playback, double t_s, struct vitals *vitals, struct error *error);
/* Whether the recording has that source. False too if it cannot be read. */
bool playback_has(const char *path, enum source source);
