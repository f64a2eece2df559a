/* Masimo "ASCII 1": a line of KEY=value fields each second. Models differ in their fields, so they are found by key. */
#include "device/codec/line.h"
#include "device/decoder.h"
#include "device/encoder.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* The bits of EXC. */
enum { NO_SENSOR = 0x001, FAULTY_SENSOR = 0x002, SEARCHING = 0x008, INTERFERENCE = 0x010, OFF_PATIENT = 0x020 };
enum { AMBIENT_LIGHT = 0x040, UNKNOWN_SENSOR = 0x080, LOW_QUALITY = 0x400, NORMAL = 0x800 };
enum { MAX_RATE_BPM = 300, MAX_PERFUSION_PERCENT = 20 };

struct fields {
    double spo2, rate, perfusion;
    unsigned exceptions;
    bool has_spo2, has_rate, has_exceptions;
};

static bool read_hexadecimal(struct span digits, unsigned *value)
{
    *value = 0;
    for (size_t i = 0; i < digits.size; i++) {
        int digit = tolower(digits.at[i]);
        if (!isxdigit(digit))
            return false;
        *value = *value << 4 | (isdigit(digit) ? digit - '0' : digit - 'a' + 10);
    }
    return digits.size >= 3;
}

static void read_field(struct span word, struct fields *fields)
{
    const uint8_t *equals = memchr(word.at, '=', word.size);
    if (!equals)
        return;
    struct span key = {word.at, equals - word.at};
    struct span value = {equals + 1, word.size - key.size - 1};
    /* The numbers are padded to three digits, so a shorter one has lost a byte. */
    if (span_is(key, "SPO2"))
        fields->has_spo2 = span_reading(value, &fields->spo2) && value.size >= 3 && value.at[2] != '%';
    else if (span_is(key, "BPM") || span_is(key, "PR"))
        fields->has_rate = span_reading(value, &fields->rate) && value.size >= 3;
    else if (span_is(key, "PI"))
        span_reading(value, &fields->perfusion);
    else if (span_is(key, "EXC"))
        fields->has_exceptions = read_hexadecimal(value, &fields->exceptions);
}

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    struct span line, word;
    int size = line_find(bytes, count, &line);
    if (size <= 0)
        return size;
    struct fields fields = {.perfusion = NAN};
    for (struct span rest = line; line_next_word(&rest, &word);)
        read_field(word, &fields);
    if (!fields.has_spo2 || !fields.has_rate || !fields.has_exceptions)
        return -size;
    if (decoder_is_repeated_line(decoder, line.at, line.size))
        return size;
    bool off = fields.exceptions & (NO_SENSOR | FAULTY_SENSOR | OFF_PATIENT | UNKNOWN_SENSOR);
    enum sensor_state sensor = off ? SENSOR_OFF : fields.exceptions & SEARCHING ? SENSOR_SEARCHING : SENSOR_ON;
    struct device_status status = status_with_numbers(sensor, fields.spo2, fields.rate, MAX_RATE_BPM);
    status.artefact = fields.exceptions & (INTERFERENCE | AMBIENT_LIGHT | LOW_QUALITY);
    if (sensor == SENSOR_ON && fields.perfusion > 0 && fields.perfusion <= MAX_PERFUSION_PERCENT)
        status.perfusion_percent = fields.perfusion;
    decoder_begin_frame(decoder);
    decoder_status(decoder, SOURCE_PPG, status);
    return size;
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    const struct device_status *status = &instant->oximeter;
    char spo2[16] = "---", rate[16] = "---", perfusion[16] = "--.--";
    if (!isnan(status->spo2_percent))
        snprintf(spo2, sizeof spo2, "%03u", encoder_number(status->spo2_percent, 100, 0));
    if (!isnan(status->pulse_rate_bpm))
        snprintf(rate, sizeof rate, "%03u", encoder_number(status->pulse_rate_bpm, MAX_RATE_BPM, 0));
    if (!isnan(status->perfusion_percent))
        snprintf(perfusion, sizeof perfusion, "%05.2f", status->perfusion_percent);
    unsigned exceptions = NORMAL | (status->sensor == SENSOR_OFF ? OFF_PATIENT : 0) |
                          (status->sensor == SENSOR_SEARCHING ? SEARCHING : 0) | (status->artefact ? LOW_QUALITY : 0);
    unsigned second = encoder->samples % 86400;
    return snprintf((char *)out, ENCODER_MAX_BYTES,
                    "01/01/20 %02u:%02u:%02u SN=0000000001 SPO2=%s%% BPM=%s PI=%s%% SPCO=--.-%% SPMET=--.-%% DESAT=-- "
                    "PIDELTA=+-- ALARM=0000 EXC=%06X\r\n",
                    second / 3600, second / 60 % 60, second % 60, spo2, rate, perfusion, exceptions);
}

const struct protocol PROTOCOL_MASIMO = {
    .name = "masimo-ascii",
    .baud = 9600,
    .rate_hz = 1,
    .bytes_per_sample = 127,
    .numbers_only = true,
    .parse = parse,
    .encode = encode,
    .silence_advice = "Check the cable, and set the serial output to ASCII 1 in its menu.",
};
