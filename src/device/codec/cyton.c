/* OpenBCI Cyton: A0, a counter, eight 24-bit channels, six auxiliary bytes, and a tail of C0 to CF. */
#include "device/decoder.h"
#include "device/encoder.h"

#include <string.h>

enum { FRAME_SIZE = 33, HEAD = 0xA0, COUNTER_AT = 1, CHANNELS_AT = 2, CHANNELS = 8, TAIL = 0xC0 };
enum { FULL_SCALE = (1 << 23) - 1 };
enum { RADIO_HEADER = 0x41 }; /* an outdated radio passes it on, which shifts every field */
enum { RESET_PAUSE_MS = 1000, COMMAND_PAUSE_MS = 100 };

static bool looks_right(const uint8_t *frame)
{
    return frame[0] == HEAD && (frame[FRAME_SIZE - 1] & 0xF0) == TAIL;
}

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    int size = decoder_take_counted_frame(decoder, bytes, count, FRAME_SIZE, COUNTER_AT, looks_right);
    if (size == -FRAME_SIZE && bytes[COUNTER_AT] == RADIO_HEADER && bytes[FRAME_SIZE + COUNTER_AT] == RADIO_HEADER)
        decoder->hint = "The radio's firmware seems older than the board's. Update both radios.";
    if (size <= 0)
        return size;
    float leads[SIGNAL_MAX_CHANNELS];
    for (int i = 0; i < decoder->settings->lead_count; i++) {
        const uint8_t *channel = bytes + CHANNELS_AT + 3 * decoder->settings->lead_channel[i];
        int32_t value = channel[0] << 16 | channel[1] << 8 | channel[2];
        leads[i] = value > FULL_SCALE ? value - (1 << 24) : value;
    }
    decoder_sample(decoder, SOURCE_ECG, leads);
    return size;
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    memset(out, 0, FRAME_SIZE);
    out[0] = HEAD;
    out[COUNTER_AT] = encoder->samples & 0xFF;
    for (int i = 0; i < encoder->settings->lead_count; i++)
        for (int byte = 0; byte < 3; byte++)
            out[CHANNELS_AT + 3 * encoder->settings->lead_channel[i] + byte] =
                (uint32_t)instant->ecg[i] >> (16 - 8 * byte);
    out[FRAME_SIZE - 1] = TAIL;
    return FRAME_SIZE;
}

/* The board may be streaming already, so it is stopped and reset first. A command in mid-stream would cost samples. */
static size_t start(const struct device_settings *settings, struct device_command *commands)
{
    size_t count = 0;
    commands[count++] = (struct device_command){"s", 1, COMMAND_PAUSE_MS};
    commands[count++] = (struct device_command){"v", 1, RESET_PAUSE_MS};
    commands[count++] = (struct device_command){"c", 1, COMMAND_PAUSE_MS}; /* a Daisy board would halve the rate */
    commands[count++] = (struct device_command){"d", 1, COMMAND_PAUSE_MS};
    for (int i = 0; i < settings->lead_count; i++) {
        /* On, gain 24, and between its own two electrodes, as an ECG needs. */
        commands[count] = (struct device_command){"x1060100X", 9, COMMAND_PAUSE_MS};
        commands[count++].bytes[1] += settings->lead_channel[i];
    }
    commands[count++] = (struct device_command){"b", 1, 0};
    return count;
}

const struct protocol PROTOCOL_CYTON = {
    .name = "cyton",
    .baud = 115200,
    .rate_hz = 250,
    .bytes_per_sample = FRAME_SIZE,
    .wave[SOURCE_ECG] = {.channels = CHANNELS,
                         .min_count = -FULL_SCALE,
                         .max_count = FULL_SCALE,
                         .mv_per_count = 4500.0 / 24 / FULL_SCALE},
    .counted = true,
    .keys = KEY_RATE | KEY_INVERT | KEY_CHANNELS,
    .parse = parse,
    .encode = encode,
    .start = start,
    .stop = {"s", 1, 0},
    .silence_advice = "Check that the board is switched to PC and the dongle to GPIO 6.",
};
