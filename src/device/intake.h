/* From one device's bytes to timed samples and readings: its codec and its sample clock.
 * The daemon and `hrtd analyze --protocol` share it. Only intake_new allocates. */
#pragma once

#include "device/settings.h"

#include <stdint.h>

struct intake;

struct intake *intake_new(const struct device_settings *settings, const struct signal_sink *sink);
void intake_free(struct intake *intake);

/* `arrival_s` is on the bed's clock. On the replay clock it dates only the first sample after a (re)start. */
void intake_feed(struct intake *intake, const uint8_t *bytes, size_t count, double arrival_s);
/* The stream broke off: drops a partial frame, and the next block comes after a gap. */
void intake_restart(struct intake *intake);
