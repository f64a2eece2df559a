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
/* The stream ended or broke off: hands on the last samples, drops a partial frame; the next block is after a gap. */
void intake_restart(struct intake *intake);

struct intake_report {
    uint64_t frames;      /* valid ones */
    uint64_t bad_frames;  /* refused, or mended */
    uint64_t lost_frames; /* samples that never came, or were dropped from a flood */
    uint64_t good_bytes, bad_bytes;
    double measured_hz; /* of the source that `rate` describes; NAN until known, and on the replay clock */
    bool flooding;      /* samples come faster than time passes, and are being dropped */
    bool frozen;        /* the device repeats itself */
    bool too_slow;      /* it sends far fewer samples than `rate`, namely `measured_hz` */
    const char *hint;   /* advice from the codec, or NULL */
};

struct intake_report intake_report(const struct intake *intake);
