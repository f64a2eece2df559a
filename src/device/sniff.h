/* Recognises the protocol from a sample of bytes, by trying every codec on it. */
#pragma once

#include "device/protocol.h"

struct sniff {
    struct device_settings settings; /* under which the bytes decode */
    double samples_per_byte;         /* of the main source */
};

/* `baud` is the line's, or 0 if it has none; `bytes_per_s` may be 0 too. They part protocols whose frames look alike.
 * False if no codec reads most of the bytes. */
bool sniff_protocol(const uint8_t *bytes, size_t count, int baud, double bytes_per_s, struct sniff *sniff);
