/* A simulated device: a subject's signals as the bytes of a protocol, with the scenario's faults on the line. */
#pragma once

#include "device/encoder.h"
#include "sim/subject.h"

struct transmitter {
    const struct scenario *scenario;
    struct subject subject;
    struct signal_format format[SOURCE_COUNT];
    enum source source; /* the main one */
    double period_s;
    struct active_episodes active;
    uint64_t random;
    struct encoder encoder;
    /* What a frozen device sends again: */
    struct instant held[PROTOCOL_MAX_PACKET_SAMPLES]; /* the last packet's samples */
    uint8_t last_frame[ENCODER_MAX_BYTES];
    size_t last_frame_size;
};

/* The settings and the scenario must outlive it. Close it even if this fails. */
bool transmitter_open(struct transmitter *transmitter, const struct device_settings *settings,
                      const struct scenario *scenario, const char *record, struct error *error);
void transmitter_close(struct transmitter *transmitter);
/* Writes the next sample's bytes, which may be none, to `out` of ENCODER_MAX_BYTES. Fails as subject_sample does. */
bool transmitter_next(struct transmitter *transmitter, uint8_t *out, size_t *size, struct error *error);

/* Of the next sample. */
static inline double transmitter_time_s(const struct transmitter *transmitter)
{
    return (double)transmitter->encoder.samples * transmitter->period_s;
}
