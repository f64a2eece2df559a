/* Nonin data formats 2 and 7: five bytes with a sum, 75 a second. Each frame carries one byte of a packet of 25. */
#include "device/decoder.h"
#include "device/encoder.h"

#include <string.h>

enum { FRAME_SIZE = 5, PACKET_FRAMES = 25, FORMAT_2_HEAD = 0x01, SLOT_AT = 3, SUM_AT = 4 };
enum {
    FIRST_FRAME = 0x01,
    SENSOR_ALARM = 0x08,
    OUT_OF_TRACK = 0x10,
    ARTEFACT = 0x20,
    DISCONNECTED = 0x40,
    ALWAYS = 0x80
};
/* The plain values; those meant for a display hold the last reading for 10 s after the finger has left. */
enum { SLOT_RATE_HIGH = 0, SLOT_RATE_LOW = 1, SLOT_SPO2 = 2, SLOT_BATTERY = 7, SLOTS_USED = 8 };
enum { NO_RATE = 511, NO_SPO2 = 127, MAX_RATE_BPM = 321 };
enum { FRAMES_TO_LOCK = 3 };                      /* one random place in 512 passes for a single frame */
enum { NUMBERS_LIFE_FRAMES = 9 * PACKET_FRAMES }; /* 3 s without a whole packet */

struct nonin {
    int position; /* frames since the packet began */
    bool whole;   /* none of them was lost */
    uint8_t slots[SLOTS_USED];
    int numbers_life;
    int rate_bpm, spo2_percent;
    bool battery_low;
    uint8_t last_frame[FRAME_SIZE];
    int repeats; /* of that frame, up to a limit */
};
_Static_assert(sizeof(struct nonin) <= sizeof((struct decoder_stream){0}.codec), "the state must fit");

static uint8_t sum_of(const uint8_t *frame)
{
    return frame[0] + frame[1] + frame[2] + frame[3];
}

static bool is_frame(const uint8_t *frame, bool wide)
{
    bool headed = wide ? frame[0] & ALWAYS : frame[0] == FORMAT_2_HEAD && frame[1] & ALWAYS;
    return headed && sum_of(frame) == frame[SUM_AT];
}

static void take_numbers(struct nonin *nonin)
{
    nonin->rate_bpm = (nonin->slots[SLOT_RATE_HIGH] & 3) << 7 | (nonin->slots[SLOT_RATE_LOW] & 0x7F);
    nonin->spo2_percent = nonin->slots[SLOT_SPO2];
    if (nonin->position > SLOT_BATTERY)
        nonin->battery_low = nonin->slots[SLOT_BATTERY] & 1;
    nonin->numbers_life = NUMBERS_LIFE_FRAMES;
}

static void begin_packet(struct decoder *decoder, struct nonin *nonin)
{
    if (nonin->whole && nonin->position == PACKET_FRAMES) {
        take_numbers(nonin);
    } else if (nonin->whole) {
        decoder_loss(decoder, PACKET_FRAMES - nonin->position, false);
    }
    nonin->position = 0;
    nonin->whole = true;
}

static void follow_packet(struct decoder *decoder, struct nonin *nonin, uint8_t flags, uint8_t slot)
{
    if (flags & FIRST_FRAME) {
        begin_packet(decoder, nonin);
    } else if (nonin->whole && nonin->position == PACKET_FRAMES) {
        decoder_loss(decoder, 1, false);
        nonin->whole = false;
    }
    if (nonin->position < SLOTS_USED)
        nonin->slots[nonin->position] = slot;
    nonin->position += nonin->whole;
    if (nonin->numbers_life && --nonin->numbers_life == 0)
        nonin->rate_bpm = nonin->spo2_percent = 0;
}

/* The first frame of each packet is marked, so a working device never sends one frame for longer than a packet. */
static bool is_frozen(struct nonin *nonin, const uint8_t *frame)
{
    bool same = memcmp(nonin->last_frame, frame, FRAME_SIZE) == 0;
    memcpy(nonin->last_frame, frame, FRAME_SIZE);
    nonin->repeats = same ? nonin->repeats + (nonin->repeats < 2 * PACKET_FRAMES) : 0;
    return nonin->repeats == 2 * PACKET_FRAMES;
}

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count, bool wide)
{
    struct nonin *nonin = (struct nonin *)decoder->stream.codec;
    size_t needed = decoder_in_step(decoder) ? 1 : FRAMES_TO_LOCK;
    for (size_t i = 0; i < needed; i++) {
        if (count < (i + 1) * FRAME_SIZE)
            return PARSE_MORE;
        if (!is_frame(bytes + i * FRAME_SIZE, wide)) {
            /* On a bad line hardly a packet is whole, but the numbers come first and are good up to the damage. */
            if (nonin->whole && nonin->position > SLOT_SPO2)
                take_numbers(nonin);
            nonin->whole = false;
            return PARSE_SKIP;
        }
    }
    if (is_frozen(nonin, bytes)) {
        decoder_repeat(decoder, 1);
        return FRAME_SIZE;
    }
    decoder_begin_frame(decoder);
    uint8_t flags = bytes[wide ? 0 : 1];
    follow_packet(decoder, nonin, flags, bytes[SLOT_AT]);
    /* "Sensor alarm" is a finger taken out, or a pulse that stopped. */
    enum sensor_state sensor = flags & DISCONNECTED ? SENSOR_OFF : flags & SENSOR_ALARM ? SENSOR_SEARCHING : SENSOR_ON;
    struct device_status status = status_with_numbers(sensor, nonin->spo2_percent, nonin->rate_bpm, MAX_RATE_BPM);
    status.artefact = flags & (ARTEFACT | OUT_OF_TRACK);
    status.battery_low = nonin->battery_low;
    float pleth = wide ? bytes[1] << 8 | bytes[2] : bytes[2];
    decoder_pleth(decoder, flags & SENSOR_ALARM ? NAN : pleth, status);
    return FRAME_SIZE;
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out, bool wide)
{
    const struct device_status *status = &instant->oximeter;
    uint8_t *slots = encoder->packet;
    size_t position = encoder->samples % PACKET_FRAMES;
    if (position == 0) {
        unsigned rate = encoder_number(status->pulse_rate_bpm, MAX_RATE_BPM, NO_RATE);
        slots[SLOT_RATE_HIGH] = rate >> 7;
        slots[SLOT_RATE_LOW] = rate & 0x7F;
        slots[SLOT_SPO2] = encoder_number(status->spo2_percent, 100, NO_SPO2);
        slots[SLOT_BATTERY] = status->battery_low;
    }
    uint8_t flags = ALWAYS | (position == 0 ? FIRST_FRAME : 0) | (status->artefact ? ARTEFACT : 0) |
                    (status->sensor != SENSOR_ON ? SENSOR_ALARM : 0) |
                    (status->sensor == SENSOR_OFF ? DISCONNECTED : 0);
    out[0] = wide ? flags : FORMAT_2_HEAD;
    out[1] = wide ? instant->ppg >> 8 : flags;
    out[2] = instant->ppg & 0xFF;
    out[SLOT_AT] = slots[position];
    out[SUM_AT] = sum_of(out);
    return FRAME_SIZE;
}

static int parse_2(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    return parse(decoder, bytes, count, false);
}

static int parse_7(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    return parse(decoder, bytes, count, true);
}

static size_t encode_2(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    return encode(encoder, instant, out, false);
}

static size_t encode_7(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    return encode(encoder, instant, out, true);
}

/* The command that chooses the format changes a stored setting, so it is left to the owner. */
static const char SILENCE_ADVICE[] = "Check that it is on, and that a Bluetooth model is set to data format 2 or 7.";

const struct protocol PROTOCOL_NONIN_2 = {
    .name = "nonin-2",
    .baud = 9600,
    .rate_hz = 75,
    .bytes_per_sample = FRAME_SIZE,
    .wave[SOURCE_PPG] = {.channels = 1, .max_count = 255},
    .packet_samples = PACKET_FRAMES,
    .checksummed = true,
    .keys = KEY_RATE | KEY_INVERT,
    .parse = parse_2,
    .encode = encode_2,
    .silence_advice = SILENCE_ADVICE,
};

const struct protocol PROTOCOL_NONIN_7 = {
    .name = "nonin-7",
    .baud = 9600,
    .rate_hz = 75,
    .bytes_per_sample = FRAME_SIZE,
    .wave[SOURCE_PPG] = {.channels = 1, .max_count = 65535},
    .packet_samples = PACKET_FRAMES,
    .checksummed = true,
    .keys = KEY_RATE | KEY_INVERT,
    .parse = parse_7,
    .encode = encode_7,
    .silence_advice = SILENCE_ADVICE,
};
