/* Diagnoses an open line by what its intake makes of the bytes. It counts ticks, not time, so that a daemon that was
 * itself held up blames no device. */
#pragma once

#include "device/intake.h"
#include "port/status.h"

enum { HEALTH_TICK_MS = 500, HEALTH_SAMPLE_BYTES = 1024 };

struct health {
    struct intake_report at_tick;
    int quiet_ticks; /* in a row without good frames */
    uint64_t bytes_while_quiet;
    double bad_share; /* of the recent bytes */
    size_t sample_count;
    uint8_t *sample; /* of bytes that do not decode */
};

/* A line was opened, or the device is not expected to speak just now. */
void health_begin(struct health *health, const struct intake_report *report);
void health_end(struct health *health);
void health_note_bytes(struct health *health, const uint8_t *bytes, size_t count);
/* Whether good frames have come since the last tick, and outweigh the bad bytes. */
bool health_is_good(const struct health *health, const struct intake_report *report);
/* Returns whether there is a diagnosis. With PORT_OK, its words are a warning or empty. */
bool health_tick(struct health *health, const struct intake_report *report, const struct device_settings *settings,
                 struct port_status *diagnosis);
/* Ticks without a good frame after which the device counts as lost. */
int health_timeout_ticks(const struct device_settings *settings);
