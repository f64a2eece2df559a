/* A stretch of wave as websockets and MQTT carry it (docs/api.md, "Waves"): this header, the values, the bed's name. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { WAVE_RECORD_KIND = 1, WAVE_RECORD_ALIGNMENT = 8 };

struct wave_record_header {
    uint8_t kind, source, channels, name_bytes;
    uint32_t frames;
    double t_s, period_s;
};
_Static_assert(sizeof(struct wave_record_header) == 24 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "the struct is the wire format");

static inline uint64_t wave_record_name_at(const struct wave_record_header *header)
{
    return sizeof *header + (uint64_t)header->frames * header->channels * sizeof(float);
}

static inline uint64_t wave_record_size(const struct wave_record_header *header)
{
    uint64_t unpadded = wave_record_name_at(header) + header->name_bytes;
    return (unpadded + WAVE_RECORD_ALIGNMENT - 1) / WAVE_RECORD_ALIGNMENT * WAVE_RECORD_ALIGNMENT;
}
