/* ModularEEG "P2", as the Olimex SHIELD-EKG-EMG sends it: A5 5A 02, a counter, six 10-bit channels, switches. */
#include "device/decoder.h"
#include "device/encoder.h"

#include <string.h>

enum { FRAME_SIZE = 17, COUNTER_AT = 3, CHANNELS_AT = 4, CHANNELS = 6, SWITCHES_AT = 16, ZERO = 512 };
static const uint8_t HEAD[] = {0xA5, 0x5A, 0x02};

static bool looks_right(const uint8_t *frame)
{
    unsigned high_bytes = 0;
    for (int i = 0; i < CHANNELS; i++)
        high_bytes |= frame[CHANNELS_AT + 2 * i];
    return memcmp(frame, HEAD, sizeof HEAD) == 0 && high_bytes <= 3 && frame[SWITCHES_AT] <= 0x0F;
}

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    int size = decoder_take_counted_frame(decoder, bytes, count, FRAME_SIZE, COUNTER_AT, looks_right);
    if (size <= 0)
        return size;
    float leads[SIGNAL_MAX_CHANNELS];
    for (int i = 0; i < decoder->settings->lead_count; i++) {
        const uint8_t *channel = bytes + CHANNELS_AT + 2 * decoder->settings->lead_channel[i];
        leads[i] = channel[0] << 8 | channel[1];
    }
    decoder_sample(decoder, SOURCE_ECG, leads);
    return size;
}

static void put_channel(uint8_t *frame, int channel, int32_t value)
{
    frame[CHANNELS_AT + 2 * channel] = value >> 8;
    frame[CHANNELS_AT + 2 * channel + 1] = value & 0xFF;
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    memcpy(out, HEAD, sizeof HEAD);
    out[COUNTER_AT] = encoder->samples & 0xFF;
    for (int i = 0; i < CHANNELS; i++)
        put_channel(out, i, ZERO);
    for (int i = 0; i < encoder->settings->lead_count; i++)
        put_channel(out, encoder->settings->lead_channel[i], instant->ecg[i]);
    out[SWITCHES_AT] = 1;
    return FRAME_SIZE;
}

const struct protocol PROTOCOL_P2 = {
    .name = "p2",
    .baud = 57600,
    .rate_hz = 250, /* often described as 256, but the Olimex sketch sets a 4 ms timer */
    .bytes_per_sample = FRAME_SIZE,
    .wave[SOURCE_ECG] = {.channels = CHANNELS, .zero_count = ZERO, .max_count = 1023},
    .counted = true,
    .keys = KEY_RATE | KEY_INVERT | KEY_CHANNELS | KEY_MV_PER_COUNT,
    .parse = parse,
    .encode = encode,
};
