/* Nellcor's real-time printout: date, time, SpO2, pulse rate, amplitude and two-letter codes, every 2 s.
 * Nothing is ever written to it, since text can open a menu. */
#include "device/codec/line.h"
#include "device/decoder.h"
#include "device/encoder.h"

#include <stdio.h>

enum { MAX_RATE_BPM = 300, LINE_PERIOD_S = 2 };

static bool is_heading(struct span first_word)
{
    return span_is(first_word, "TIME") || span_is(first_word, "ADULT") || span_is(first_word, "NEO") ||
           (first_word.size > 2 && first_word.at[0] == 'N' && (first_word.at[1] == '-' || first_word.at[1] == 'P'));
}

static bool read_codes(struct span rest, double spo2, double rate, struct device_status *status)
{
    bool off = false, searching = false, motion = false, battery_low = false;
    for (struct span code; line_next_word(&rest, &code);) {
        if (!span_fits(code, "AA"))
            return false;
        off |= span_is(code, "SD") || span_is(code, "SO");
        searching |= span_is(code, "PS") || span_is(code, "LP") || span_is(code, "LM");
        motion |= span_is(code, "MO") || span_is(code, "LM");
        battery_low |= span_is(code, "LB");
    }
    *status = status_with_numbers(off         ? SENSOR_OFF
                                  : searching ? SENSOR_SEARCHING
                                              : SENSOR_ON,
                                  spo2, rate, MAX_RATE_BPM);
    status->artefact = motion;
    status->battery_low = battery_low;
    return true;
}

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    struct span line, word;
    int size = line_find(bytes, count, &line);
    if (size <= 0)
        return size;
    struct span whole = line;
    if (!line_next_word(&line, &word) || is_heading(word))
        return size;
    if (!span_fits(word, "99-AAA-99") || !line_next_word(&line, &word) || !span_fits(word, "99:99:99"))
        return -size;
    double numbers[3];
    for (int i = 0; i < 3; i++)
        if (!line_next_word(&line, &word) || !span_reading(word, &numbers[i]))
            return -size;
    struct device_status status;
    if (!read_codes(line, numbers[0], numbers[1], &status))
        return -size;
    if (decoder_is_repeated_line(decoder, whole.at, whole.size))
        return size;
    decoder_begin_frame(decoder);
    decoder_status(decoder, SOURCE_PPG, status);
    return size;
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    static const char *const SENSOR_CODES[] = {[SENSOR_ON] = "", [SENSOR_SEARCHING] = "PS", [SENSOR_OFF] = "SO"};
    const struct device_status *status = &instant->oximeter;
    char spo2[16] = "---", rate[16] = "---";
    if (!isnan(status->spo2_percent))
        snprintf(spo2, sizeof spo2, "%u", encoder_number(status->spo2_percent, 100, 0));
    if (!isnan(status->pulse_rate_bpm))
        snprintf(rate, sizeof rate, "%u", encoder_number(status->pulse_rate_bpm, MAX_RATE_BPM, 0));
    unsigned second = encoder->samples * LINE_PERIOD_S % 86400;
    return snprintf((char *)out, ENCODER_MAX_BYTES,
                    "01-Jan-20 %02u:%02u:%02u   %3s     %3s     %3s    %2s %2s       %2s AO\r\n", second / 3600,
                    second / 60 % 60, second % 60, spo2, rate, status->sensor == SENSOR_ON ? "60" : "---",
                    status->artefact ? "MO" : "", SENSOR_CODES[status->sensor], status->battery_low ? "LB" : "");
}

const struct protocol PROTOCOL_NELLCOR = {
    .name = "nellcor-ascii",
    .baud = 9600,
    .rate_hz = 1.0 / LINE_PERIOD_S,
    .bytes_per_sample = 63,
    .numbers_only = true,
    .parse = parse,
    .encode = encode,
    .silence_advice = "Check the cable's wiring, and set the data port to ASCII in its menu.",
};
