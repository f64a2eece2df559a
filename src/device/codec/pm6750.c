/* BerryMed PM6750 monitor module: 55 AA, a length, a type, data and a sum. ECG and pleth share the line.
 * It also drives a cuff, so only the commands in `start` are ever sent. */
#include "device/decoder.h"
#include "device/encoder.h"

#include <string.h>

enum { HEAD_0 = 0x55, HEAD_1 = 0xAA, LENGTH_AT = 2, TYPE_AT = 3, DATA_AT = 4, OVERHEAD = 5, MAX_FRAME_SIZE = 48 };
enum { ECG_WAVE = 0x01, ECG_NUMBERS = 0x02, SPO2_NUMBERS = 0x04, PLETH = 0xFE };
enum { ENABLE_ECG = 0x01, ENABLE_SPO2 = 0x03, SET_GAIN = 0x07, SET_BAND = 0x08, ENABLE_PLETH = 0xFE };
enum { MONITORING_BAND = 2, LEAD_OFF = 0x02, LEADS = 7, LEAD_II = 1, ZERO = 128 };
enum { SPO2_NORMAL, SPO2_UNPLUGGED, SPO2_NO_FINGER, SPO2_SEARCHING };
enum { NO_RATE = 255, NO_SPO2 = 127, ECG_PER_PLETH = 5, COMMAND_PAUSE_MS = 50 };
/* At the module's own gain of 1 most QRS complexes clip. */
static const double DEFAULT_GAIN = 0.5;
static const char *const LEAD_NAMES[LEADS] = {"I", "II", "III", "aVR", "aVL", "aVF", "V"};

struct pm6750 {
    bool off[SOURCE_COUNT];
};

static uint8_t check_of(const uint8_t *frame, size_t size)
{
    uint8_t sum = 0;
    for (size_t i = LENGTH_AT; i < size - 1; i++)
        sum += frame[i];
    return ~sum;
}

static void decode_ecg(struct decoder *decoder, const uint8_t *data, int size, bool off)
{
    float leads[SIGNAL_MAX_CHANNELS];
    for (int i = 0; i < decoder->settings->lead_count; i++) {
        /* Firmware with a single lead sends just that. */
        int channel = size == 1 && i == 0 ? 0 : decoder->settings->lead_channel[i];
        leads[i] = off || channel >= size ? NAN : (float)data[channel];
    }
    decoder_sample(decoder, SOURCE_ECG, leads);
}

static void decode(struct decoder *decoder, uint8_t type, const uint8_t *data, int size)
{
    struct pm6750 *pm = (struct pm6750 *)decoder->stream.codec;
    if (type == ECG_WAVE && size >= 1) {
        decoder_begin_frame(decoder);
        decode_ecg(decoder, data, size, pm->off[SOURCE_ECG]);
    } else if (type == PLETH && size >= 1) {
        decoder_begin_frame(decoder);
        decoder_sample(decoder, SOURCE_PPG, &(float){pm->off[SOURCE_PPG] ? NAN : (float)data[0]});
    } else if (type == ECG_NUMBERS && size >= 1) {
        decoder_begin_frame(decoder);
        pm->off[SOURCE_ECG] = data[0] & LEAD_OFF;
        decoder_status(decoder, SOURCE_ECG, status_without_numbers(pm->off[SOURCE_ECG] ? SENSOR_OFF : SENSOR_ON));
    } else if (type == SPO2_NUMBERS && size >= 3) {
        decoder_begin_frame(decoder);
        pm->off[SOURCE_PPG] = data[0] == SPO2_UNPLUGGED || data[0] == SPO2_NO_FINGER;
        enum sensor_state sensor = pm->off[SOURCE_PPG] ? SENSOR_OFF : data[0] ? SENSOR_SEARCHING : SENSOR_ON;
        decoder_status(decoder, SOURCE_PPG, status_with_numbers(sensor, data[1], data[2], NO_RATE - 1));
    }
}

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    if (bytes[0] != HEAD_0)
        return PARSE_SKIP;
    if (count <= LENGTH_AT)
        return PARSE_MORE;
    int size = bytes[LENGTH_AT] + 2;
    if (bytes[1] != HEAD_1 || size < OVERHEAD || size > MAX_FRAME_SIZE)
        return PARSE_SKIP;
    if (count < (size_t)size)
        return PARSE_MORE;
    if (bytes[size - 1] != check_of(bytes, size))
        return PARSE_SKIP;
    decode(decoder, bytes[TYPE_AT], bytes + DATA_AT, size - OVERHEAD);
    return size;
}

static size_t put_frame(uint8_t *out, uint8_t type, const uint8_t *data, size_t data_size)
{
    size_t size = data_size + OVERHEAD;
    memcpy(out, (uint8_t[]){HEAD_0, HEAD_1, size - 2, type}, DATA_AT);
    memcpy(out + DATA_AT, data, data_size);
    out[size - 1] = check_of(out, size);
    return size;
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    static const uint8_t STATES[] = {
        [SENSOR_ON] = SPO2_NORMAL, [SENSOR_SEARCHING] = SPO2_SEARCHING, [SENSOR_OFF] = SPO2_NO_FINGER};
    const struct device_status *status = &instant->oximeter;
    size_t size = 0;
    if (encoder->samples % (uint64_t)encoder->settings->rate_hz == 0) {
        uint8_t rate = encoder_number(status->pulse_rate_bpm, NO_RATE - 1, NO_RATE);
        uint8_t spo2 = encoder_number(status->spo2_percent, 100, NO_SPO2);
        size += put_frame(out, ECG_NUMBERS, (uint8_t[]){instant->leads_off ? LEAD_OFF : 0, rate % NO_RATE, 0, 0, 0}, 5);
        size += put_frame(out + size, SPO2_NUMBERS, (uint8_t[]){STATES[status->sensor], spo2, rate}, 3);
    }
    uint8_t leads[LEADS];
    memset(leads, ZERO, sizeof leads);
    for (int i = 0; i < encoder->settings->lead_count; i++)
        leads[encoder->settings->lead_channel[i]] = instant->ecg[i];
    size += put_frame(out + size, ECG_WAVE, leads, LEADS);
    if (encoder->samples % ECG_PER_PLETH == 0)
        size += put_frame(out + size, PLETH, &(uint8_t){instant->ppg}, 1);
    return size;
}

static bool finish_settings(struct device_settings *settings, struct error *error)
{
    if (!settings->lead_count)
        settings->lead_channel[settings->lead_count++] = LEAD_II;
    if (!settings->gain)
        settings->gain = DEFAULT_GAIN;
    if (log2(settings->gain) != round(log2(settings->gain)))
        return error_set(error, "gain must be 0.25, 0.5, 1 or 2, not %g", settings->gain);
    return true;
}

static size_t start(const struct device_settings *settings, struct device_command *commands)
{
    const uint8_t steps[][2] = {{SET_GAIN, (uint8_t)(3 + log2(settings->gain))},
                                {SET_BAND, MONITORING_BAND},
                                {ENABLE_SPO2, 1},
                                {ENABLE_PLETH, 1},
                                {ENABLE_ECG, 1}};
    size_t count = sizeof steps / sizeof *steps;
    for (size_t i = 0; i < count; i++) {
        commands[i].size = put_frame(commands[i].bytes, steps[i][0], &steps[i][1], 1);
        commands[i].pause_ms = COMMAND_PAUSE_MS;
    }
    return count;
}

const struct protocol PROTOCOL_PM6750 = {
    .name = "pm6750",
    .baud = 115200,
    .rate_hz = 250,
    .bytes_per_sample = 13.3,
    .wave =
        {[SOURCE_ECG] = {.channels = LEADS, .zero_count = ZERO, .min_count = 1, .max_count = 249, .names = LEAD_NAMES},
         [SOURCE_PPG] = {.channels = 1, .rate_hz = 50, .max_count = 100}},
    .checksummed = true,
    .keys = KEY_RATE | KEY_INVERT | KEY_CHANNELS | KEY_MV_PER_COUNT | KEY_GAIN,
    .parse = parse,
    .encode = encode,
    .finish_settings = finish_settings,
    .start = start,
};
