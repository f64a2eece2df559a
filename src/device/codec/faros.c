/* Bittium Faros in online mode: five packets a second, whose size follows from the set-up that `start` sends. */
#include "device/decoder.h"
#include "device/encoder.h"

#include <string.h>

enum { FLAGS_AT = 3, NUMBER_AT = 4, SAMPLES_AT = 8, OVERHEAD = 26, CRC_SIZE = 2, PACKETS_PER_S = 5 };
enum { BATTERY_BITS = 0xC0, COMMAND_PAUSE_MS = 400 };
static const uint8_t HEAD[] = {'M', 'E', 'P'};

static int samples_of(const struct device_settings *settings)
{
    return (int)settings->rate_hz / PACKETS_PER_S;
}

/* The recorder sends one channel or all three. */
static int channels_of(const struct device_settings *settings)
{
    return settings->lead_count == 1 && settings->lead_channel[0] == 0 ? 1 : 3;
}

static size_t size_of(const struct device_settings *settings)
{
    return (OVERHEAD + 2 * channels_of(settings) * samples_of(settings) + 3) / 4 * 4;
}

static size_t offset_of(const struct device_settings *settings, int lead, int sample)
{
    return SAMPLES_AT + 2 * (settings->lead_channel[lead] * samples_of(settings) + sample);
}

/* CRC-16/XMODEM, a byte at a time. */
static uint16_t crc_of(const uint8_t *bytes, size_t count)
{
    uint16_t crc = 0;
    for (size_t i = 0; i < count; i++) {
        unsigned x = crc >> 8 ^ bytes[i];
        x ^= x >> 4;
        crc = crc << 8 ^ x << 12 ^ x << 5 ^ x;
    }
    return crc;
}

static uint32_t get(const uint8_t *bytes, int size)
{
    uint32_t value = 0;
    while (size--)
        value = value << 8 | bytes[size];
    return value;
}

static void put(uint8_t *bytes, int size, uint32_t value)
{
    for (int i = 0; i < size; i++)
        bytes[i] = value >> 8 * i;
}

static void decode(struct decoder *decoder, const uint8_t *packet)
{
    const struct device_settings *settings = decoder->settings;
    uint32_t number = get(packet + NUMBER_AT, 4);
    if (decoder->stream.started && number + 1 == decoder->stream.next_counter) {
        decoder_repeat(decoder, samples_of(settings));
        return;
    }
    decoder_begin_counted_frame(decoder, number, UINT32_MAX, samples_of(settings));
    struct device_status status = status_without_numbers(SENSOR_ON);
    status.battery_low = !(packet[FLAGS_AT] & BATTERY_BITS);
    decoder_status(decoder, SOURCE_ECG, status);
    for (int sample = 0; sample < samples_of(settings); sample++) {
        float leads[SIGNAL_MAX_CHANNELS];
        for (int lead = 0; lead < settings->lead_count; lead++)
            leads[lead] = (int16_t)get(packet + offset_of(settings, lead, sample), 2);
        decoder_sample(decoder, SOURCE_ECG, leads);
    }
}

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    size_t size = size_of(decoder->settings);
    if (memcmp(bytes, HEAD, count < sizeof HEAD ? count : sizeof HEAD) != 0)
        return PARSE_SKIP;
    if (count < size)
        return PARSE_MORE;
    if (decoder->settings->ignore_crc) {
        /* Then only the next packet's head and number can confirm this one. */
        if (count < size + SAMPLES_AT)
            return PARSE_MORE;
        if (memcmp(bytes + size, HEAD, sizeof HEAD) != 0 ||
            get(bytes + size + NUMBER_AT, 4) - get(bytes + NUMBER_AT, 4) > 1)
            return PARSE_SKIP;
    } else if (crc_of(bytes, size - CRC_SIZE) != get(bytes + size - CRC_SIZE, CRC_SIZE)) {
        if (!decoder->frames)
            decoder->hint = "Packets arrive but fail their CRC. If all of them do, set check_crc = no.";
        return PARSE_SKIP;
    } else {
        decoder->hint = NULL;
    }
    decode(decoder, bytes);
    return (int)size;
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    const struct device_settings *settings = encoder->settings;
    uint8_t *packet = encoder->packet;
    int sample = (int)(encoder->samples % samples_of(settings));
    for (int lead = 0; lead < settings->lead_count; lead++)
        put(packet + offset_of(settings, lead, sample), 2, instant->ecg[lead]);
    if (sample + 1 < samples_of(settings))
        return 0;
    size_t size = size_of(settings);
    memcpy(packet, HEAD, sizeof HEAD);
    packet[FLAGS_AT] = BATTERY_BITS;
    put(packet + NUMBER_AT, 4, encoder->samples / samples_of(settings) + 1);
    put(packet + size - CRC_SIZE, CRC_SIZE, crc_of(packet, size - CRC_SIZE));
    memcpy(out, packet, size);
    return size;
}

static bool finish_settings(struct device_settings *settings, struct error *error)
{
    double rate_hz = settings->rate_hz;
    if (rate_hz != 125 && rate_hz != 250 && rate_hz != 500 && rate_hz != 1000)
        return error_set(error, "a Faros samples at 125, 250, 500 or 1000 Hz, not %g", rate_hz);
    return true;
}

static size_t start(const struct device_settings *settings, struct device_command *commands)
{
    enum { CHANNELS_AT = 6, RATE_AT = 7 };
    commands[0] = (struct device_command){"wbaoms\r", 7, COMMAND_PAUSE_MS};
    /* 1 microvolt a count, the 0.05 Hz high-pass, and nothing but the ECG. */
    commands[1] = (struct device_command){"wbasds14100000\r", 15, COMMAND_PAUSE_MS};
    commands[1].bytes[CHANNELS_AT] = '0' + channels_of(settings);
    commands[1].bytes[RATE_AT] = '0' + 1000 / (int)settings->rate_hz;
    commands[2] = (struct device_command){"wbaom7\r", 7, 0};
    return 3;
}

const struct protocol PROTOCOL_FAROS = {
    .name = "faros",
    .baud = 115200,
    .rate_hz = 250,
    .bytes_per_sample = 2.56,
    .wave[SOURCE_ECG] = {.channels = 3, .min_count = INT16_MIN, .max_count = INT16_MAX, .mv_per_count = 0.001F},
    .checksummed = true,
    .counted = true,
    .keys = KEY_RATE | KEY_INVERT | KEY_CHANNELS | KEY_CHECK_CRC,
    .parse = parse,
    .encode = encode,
    .finish_settings = finish_settings,
    .start = start,
    .stop = {"wbaoms\r", 7, 0},
    .silence_advice = "Check that it is on, in online mode, and bound to this RFCOMM port.",
};
