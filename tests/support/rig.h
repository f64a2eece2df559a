/* An intake with all that came out of it, for the tests of codecs and clocks. */
#pragma once

#include "device/encoder.h"
#include "device/intake.h"

struct rig_sample {
    double t_s;
    bool after_gap;
    float counts[SIGNAL_MAX_CHANNELS];
};

struct rig {
    struct device_settings settings;
    struct intake *intake;
    struct rig_sample *samples[SOURCE_COUNT];
    size_t sample_count[SOURCE_COUNT];
    size_t gaps[SOURCE_COUNT], missing[SOURCE_COUNT];
    struct device_reading *readings;
    size_t reading_count;
    struct encoder encoder;
};

/* `settings` is as in "protocol=p2 rate=125". */
bool rig_settings(const char *text, struct device_settings *settings, struct error *error);
struct rig *rig_new(const char *settings);
void rig_free(struct rig *rig);

/* These feed a whole stream and end it. Bytes are as in "A5 5A", `times` over. */
void rig_play(struct rig *rig, const void *bytes, size_t count);
void rig_play_hex(struct rig *rig, const char *hex, int times);
void rig_play_text(struct rig *rig, const char *text);

const struct device_reading *rig_last_reading(const struct rig *rig);
/* What the rig's device would send for the next sample of a smooth wave, with 97% and 130 a minute. */
size_t rig_encode(struct rig *rig, uint8_t *out);
int32_t rig_wave(const struct rig *rig, enum source source, int lead, uint64_t sample);
