/* Contec V7.0. Only a packet's first byte, its type, has bit 7 clear; the second holds the data bytes' true bits 7. */
#include "device/decoder.h"
#include "device/encoder.h"

enum { LIVE = 0x01, LIVE_SIZE = 9, DATA_SIZE = 7, TOP = 0x80 };
enum { SEARCH_TOO_LONG = 0x10, FINGER_OUT = 0x80 }; /* data byte 0 */
enum { SEARCHING = 0x80 };                          /* data byte 1 */
enum { NO_PERFUSION_FLAG = 0x10 };                  /* data byte 2 */
enum { NO_RATE = 255, NO_SPO2 = 127, NO_PERFUSION = 0xFFFF, MAX_PERFUSION = 2200 };
enum { START_LIVE = 0xA1, STOP_LIVE = 0xA2, STOP_DOWNLOAD = 0xA7, KEEP_ALIVE = 0xAF };
enum { COMMAND_PAUSE_MS = 100 };
#define COMMAND(code)                                                         \
    {                                                                         \
        {0x7D, 0x81, code, TOP, TOP, TOP, TOP, TOP, TOP}, 9, COMMAND_PAUSE_MS \
    }

static const uint8_t SIZE_OF_TYPE[] = {
    [0x01] = 9, [0x02] = 9, [0x03] = 9, [0x04] = 9, [0x05] = 9, [0x06] = 4, [0x07] = 8,
    [0x08] = 8, [0x09] = 6, [0x0A] = 4, [0x0B] = 4, [0x0C] = 2, [0x0D] = 3, [0x0E] = 3,
    [0x0F] = 8, [0x10] = 3, [0x11] = 9, [0x12] = 8, [0x15] = 9};

static void decode_live(struct decoder *decoder, const uint8_t *packet)
{
    uint8_t data[DATA_SIZE];
    for (int i = 0; i < DATA_SIZE; i++)
        data[i] = (packet[2 + i] & 0x7F) | (packet[1] >> i & 1) << 7;
    bool searching = data[0] & SEARCH_TOO_LONG || data[1] & SEARCHING;
    enum sensor_state sensor = data[0] & FINGER_OUT ? SENSOR_OFF : searching ? SENSOR_SEARCHING : SENSOR_ON;
    struct device_status status = status_with_numbers(sensor, data[4], data[3], NO_RATE - 1);
    unsigned perfusion = data[5] | data[6] << 8;
    if (sensor == SENSOR_ON && !(data[2] & NO_PERFUSION_FLAG) && perfusion && perfusion <= MAX_PERFUSION)
        status.perfusion_percent = perfusion / 100.0F;
    decoder_begin_frame(decoder);
    decoder_pleth(decoder, data[1] & 0x7F, status);
}

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    int size = bytes[0] < sizeof SIZE_OF_TYPE ? SIZE_OF_TYPE[bytes[0]] : 0;
    if (!size)
        return PARSE_SKIP;
    for (int i = 1; i < size; i++) {
        if ((size_t)i == count)
            return PARSE_MORE;
        if (!(bytes[i] & TOP))
            return -i;
    }
    if (bytes[0] == LIVE)
        decode_live(decoder, bytes);
    else if (decoder->stream.started)
        return -size; /* nothing was asked: a live packet with a damaged type, or the stream was interrupted */
    return size;
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    (void)encoder;
    const struct device_status *status = &instant->oximeter;
    unsigned perfusion = encoder_number(status->perfusion_percent * 100, MAX_PERFUSION, NO_PERFUSION);
    const uint8_t data[DATA_SIZE] = {
        status->sensor == SENSOR_OFF ? FINGER_OUT | SEARCH_TOO_LONG : 6,
        instant->ppg | (status->sensor == SENSOR_SEARCHING ? SEARCHING : 0),
        instant->ppg >> 3 | (perfusion == NO_PERFUSION ? NO_PERFUSION_FLAG : 0),
        encoder_number(status->pulse_rate_bpm, NO_RATE - 1, NO_RATE),
        encoder_number(status->spo2_percent, 100, NO_SPO2),
        perfusion & 0xFF,
        perfusion >> 8,
    };
    out[0] = LIVE;
    out[1] = TOP;
    for (int i = 0; i < DATA_SIZE; i++) {
        out[1] |= (data[i] >> 7) << i;
        out[2 + i] = data[i] | TOP;
    }
    return LIVE_SIZE;
}

static size_t start(const struct device_settings *settings, struct device_command *commands)
{
    (void)settings;
    commands[0] = (struct device_command)COMMAND(STOP_DOWNLOAD);
    commands[1] = (struct device_command)COMMAND(STOP_LIVE);
    commands[2] = (struct device_command)COMMAND(START_LIVE);
    return 3;
}

const struct protocol PROTOCOL_CONTEC_V7 = {
    .name = "contec-v7",
    .baud = 115200,
    .rate_hz = 60,
    .bytes_per_sample = LIVE_SIZE,
    .wave[SOURCE_PPG] = {.channels = 1, .max_count = 127},
    .keys = KEY_RATE | KEY_INVERT,
    .parse = parse,
    .encode = encode,
    .start = start,
    .stop = COMMAND(STOP_LIVE),
    .keep_alive = COMMAND(KEEP_ALIVE),
    .keep_alive_s = 5, /* without it the stream ends after 30 s */
    .silence_advice = "Check that it is on. Older units of the same model need protocol = contec-legacy.",
};
