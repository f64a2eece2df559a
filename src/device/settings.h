/* How one device is spoken to: the keys of a [device] section other than `bed`, `port` and `capture`. */
#pragma once

#include "base/error.h"
#include "base/signal.h"

struct protocol;

/* Plain data: zero it to begin, and compare two with memcmp. */
struct device_settings {
    const struct protocol *protocol;
    double rate_hz;        /* 0 for the protocol's own */
    int baud;              /* 0 for the protocol's own */
    bool replay_clock;     /* `clock = replay` */
    double replay_start_s; /* `replay_start`: the Unix time of the first sample; 0 for when it arrives */
};

/* The keys, ending in NULL. */
const char *const *device_settings_keys(void);
/* Keys may come in any order. */
bool device_settings_set(struct device_settings *settings, const char *key, const char *value, struct error *error);
/* After the last key: fills in defaults and finds what is missing or does not fit the protocol. */
bool device_settings_finish(struct device_settings *settings, struct error *error);
/* False if the device has no such source. `channels` is 0 for an oximeter that gives numbers only. */
bool device_signal_format(const struct device_settings *settings, enum source source, struct signal_format *format);
