/* The older Contec oximeters and BerryMed's BCI protocol. They share a frame of five bytes, in which only the first has
 * bit 7 set, and differ in what its flags mean. */
#include "device/decoder.h"
#include "device/encoder.h"

enum { FRAME_SIZE = 5, SYNC = 0x80 };
enum { NO_SIGNAL = 0x10, BCI_UNPLUGGED = 0x20 };                  /* byte 0 */
enum { NO_FINGER = 0x10, SEARCHING = 0x20, RATE_TOP_BIT = 0x40 }; /* byte 2 */
enum { NO_RATE = 255, NO_SPO2 = 127, BCI_NO_PLETH = 0, BCI_MAX_PLETH = 100 };

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count, bool bci)
{
    if (!(bytes[0] & SYNC))
        return PARSE_SKIP;
    /* With so little to check, a stream is joined only where a second frame follows the first. */
    int needed = decoder_in_step(decoder) ? FRAME_SIZE : 2 * FRAME_SIZE + 1;
    for (int i = 1; i < needed; i++) {
        if ((size_t)i == count)
            return PARSE_MORE;
        if ((bytes[i] >= SYNC) != (i % FRAME_SIZE == 0))
            return PARSE_SKIP;
    }
    bool off = bytes[2] & NO_FINGER || (bci && bytes[0] & BCI_UNPLUGGED);
    bool searching = bytes[0] & NO_SIGNAL || bytes[2] & SEARCHING;
    enum sensor_state sensor = off ? SENSOR_OFF : searching ? SENSOR_SEARCHING : SENSOR_ON;
    int rate_bpm = bytes[3] | (bytes[2] & RATE_TOP_BIT) << 1;
    /* While all else is well, a BCI pleth of 0 is the foot of a clipped wave. */
    bool no_pleth = bci && bytes[1] == BCI_NO_PLETH && searching;
    decoder_begin_frame(decoder);
    decoder_pleth(decoder, no_pleth ? NAN : (float)bytes[1],
                  status_with_numbers(sensor, bytes[4], rate_bpm, NO_RATE - 1));
    return FRAME_SIZE;
}

static int parse_contec(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    return parse(decoder, bytes, count, false);
}

static int parse_bci(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    return parse(decoder, bytes, count, true);
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    (void)encoder;
    const struct device_status *status = &instant->oximeter;
    unsigned rate = encoder_number(status->pulse_rate_bpm, NO_RATE - 1, NO_RATE);
    out[0] = SYNC | (status->sensor == SENSOR_ON ? 6 : 0);
    out[1] = instant->ppg;
    out[2] = instant->ppg >> 3 | (status->sensor == SENSOR_OFF ? NO_FINGER : 0) |
             (status->sensor == SENSOR_SEARCHING ? SEARCHING : 0) | (rate >> 1 & RATE_TOP_BIT);
    out[3] = rate & 0x7F;
    out[4] = encoder_number(status->spo2_percent, 100, NO_SPO2);
    return FRAME_SIZE;
}

const struct protocol PROTOCOL_CONTEC_LEGACY = {
    .name = "contec-legacy",
    .baud = 19200,
    .odd_parity = true,
    .rate_hz = 60,
    .bytes_per_sample = FRAME_SIZE,
    .wave[SOURCE_PPG] = {.channels = 1, .max_count = 127},
    .keys = KEY_RATE | KEY_INVERT,
    .parse = parse_contec,
    .encode = encode,
    .silence_advice = "Check that it is on. Newer units of the same model need protocol = contec-v7.",
};

const struct protocol PROTOCOL_BCI = {
    .name = "bci",
    .baud = 115200,
    .rate_hz = 100,
    .bytes_per_sample = FRAME_SIZE,
    .wave[SOURCE_PPG] = {.channels = 1, .min_count = 1, .max_count = BCI_MAX_PLETH},
    .keys = KEY_RATE | KEY_INVERT,
    .parse = parse_bci,
    .encode = encode,
};
