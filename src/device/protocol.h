/* A kind of device is one entry of this table: its line, its signals, its commands and its codec.
 * Opening, timing out, resynchronising and the sample clock are shared. */
#pragma once

#include "device/settings.h"

#include <stdint.h>

struct decoder;
struct encoder;
struct instant;

/* The keys that only some protocols take. */
enum optional_key {
    KEY_RATE = 1 << 0,
    KEY_CHANNELS = 1 << 1,
    KEY_MV_PER_COUNT = 1 << 2,
    KEY_GAIN = 1 << 3,
    KEY_CHECK_CRC = 1 << 4,
    KEY_COLUMNS = 1 << 5,
    KEY_DECIMALS = 1 << 6,
    KEY_INVERT = 1 << 7,
};

struct wave_spec {
    int channels;   /* in a frame; 0 if the device has no such wave */
    double rate_hz; /* only for a second wave, whose rate is not the device's */
    float zero_count, min_count, max_count;
    float mv_per_count;       /* 0 if uncalibrated */
    const char *const *names; /* of the channels; NULL to number them */
};

struct device_command {
    uint8_t bytes[16];
    uint8_t size;      /* 0 for no command */
    uint16_t pause_ms; /* before the next one */
};
enum { PROTOCOL_MAX_START_COMMANDS = 12, PROTOCOL_MAX_PACKET_SAMPLES = 25 };

struct protocol {
    const char *name;
    int baud;
    bool odd_parity;
    double rate_hz;          /* of the ECG, else of the PPG, else of the lines of numbers; 0 if it must be configured */
    double bytes_per_sample; /* at that rate, roughly */
    struct wave_spec wave[SOURCE_COUNT];
    int packet_samples; /* if its frames repeat in packets of this many samples; else 0 */
    bool numbers_only;
    bool checksummed; /* else a flipped bit arrives as data, and must be recognised from its neighbours */
    bool counted;     /* frames carry a counter */
    unsigned keys;    /* enum optional_key */

    /* Looks at the start of `bytes`, and returns as decoder.h describes. */
    int (*parse)(struct decoder *decoder, const uint8_t *bytes, size_t count);
    /* Writes what the device sends for one sample, at most ENCODER_MAX_BYTES, and returns its size. */
    size_t (*encode)(struct encoder *encoder, const struct instant *instant, uint8_t *out);

    /* The rest is optional. */
    bool (*finish_settings)(struct device_settings *settings, struct error *error);
    /* Fills in the commands that start the stream and returns their number. The last one is the start itself. */
    size_t (*start)(const struct device_settings *settings, struct device_command *commands);
    struct device_command stop;
    struct device_command keep_alive;
    double keep_alive_s;
    const char *silence_advice;
};

/* Ends in NULL. */
const struct protocol *const *protocol_list(void);
/* NULL if there is none of that name, in any case. */
const struct protocol *protocol_find(const char *name);

bool device_has_source(const struct device_settings *settings, enum source source);
/* The source that `rate` is the rate of. */
enum source device_main_source(const struct device_settings *settings);
bool device_counts_frames(const struct device_settings *settings);
