/* How one device is spoken to: the keys of a [device] section other than `bed`, `port` and `capture`. */
#pragma once

#include "base/error.h"
#include "base/signal.h"

struct protocol;

enum column { COLUMN_SKIP, COLUMN_ECG, COLUMN_PPG, COLUMN_COUNTER };
enum { COLUMN_KINDS = 4, DEVICE_MAX_COLUMNS = 16 };

/* Plain data: zero it to begin, and compare two with memcmp. */
struct device_settings {
    const struct protocol *protocol;
    double rate_hz;        /* 0 for the protocol's own */
    int baud;              /* 0 for the protocol's own */
    bool replay_clock;     /* `clock = replay` */
    double replay_start_s; /* `replay_start`: the Unix time of the first sample; 0 for when it arrives */
    int lead_count;
    int lead_channel[SIGNAL_MAX_CHANNELS]; /* `channels`: where in the frame each ECG lead is, from 0 */
    bool invert;
    double mv_per_count; /* 0 for the protocol's own, or uncalibrated */
    double gain;
    bool ignore_crc; /* `check_crc = no` */
    int column_count;
    enum column columns[DEVICE_MAX_COLUMNS];
    int decimals;
    unsigned optional_keys; /* those given, as enum optional_key */
};

const char *column_name(enum column column);

/* The keys, ending in NULL. */
const char *const *device_settings_keys(void);
/* Keys may come in any order. */
bool device_settings_set(struct device_settings *settings, const char *key, const char *value, struct error *error);
/* After the last key: fills in defaults and finds what is missing or does not fit the protocol. */
bool device_settings_finish(struct device_settings *settings, struct error *error);
/* False if the device has no such source. `channels` is 0 for an oximeter that gives numbers only. */
bool device_signal_format(const struct device_settings *settings, enum source source, struct signal_format *format);
