/* The device's side of a protocol, for the simulator: samples to bytes. */
#pragma once

#include "device/protocol.h"
#include "device/status.h"

enum { ENCODER_MAX_BYTES = 1280 };

/* One sample of the device's main source, with all else that it knows then. Counts lie within the wave's range. */
struct instant {
    int32_t ecg[SIGNAL_MAX_CHANNELS]; /* the configured leads */
    bool leads_off;
    int32_t ppg;
    struct device_status oximeter;
};

/* Zero it and set `settings` to begin. */
struct encoder {
    const struct device_settings *settings;
    uint64_t samples;
    uint8_t packet[ENCODER_MAX_BYTES]; /* for a codec that gathers samples */
};

/* `out` has room for ENCODER_MAX_BYTES. Returns the number written, which is 0 while a packet fills. */
static inline size_t encoder_put(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    size_t size = encoder->settings->protocol->encode(encoder, instant, out);
    encoder->samples++;
    return size;
}

/* A number as a field holds it: rounded, at most `max`, and `none` for NAN. */
static inline unsigned encoder_number(float value, unsigned max, unsigned none)
{
    return isnan(value) ? none : (unsigned)fminf(fmaxf(value, 0) + 0.5F, max);
}
