/* A line of numbers for each sample, as home-made bridges send. The config says what the columns are. */
#include "device/codec/line.h"
#include "device/decoder.h"
#include "device/encoder.h"

#include <stdio.h>

static const double MAX_COUNT = 1 << 24; /* whole numbers beyond it do not fit a float */
static const double POWERS_OF_TEN[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6};
enum { ENCODED_COUNTER_WRAP = 256 };

struct row {
    float counts[SOURCE_COUNT][SIGNAL_MAX_CHANNELS];
    int given[SOURCE_COUNT];
    int off[SOURCE_COUNT];
    double counter; /* NAN without one */
    bool fractional;
};

struct text {
    bool joined; /* a line has ended, so the next one is whole */
    bool off[SOURCE_COUNT];
};

/* Arduino's plotter takes "label:value". */
static struct span without_label(struct span word)
{
    for (size_t i = 0; i < word.size; i++)
        if (word.at[i] == ':' || word.at[i] == '=')
            return (struct span){word.at + i + 1, word.size - i - 1};
    return word;
}

static bool read_cell(const struct device_settings *settings, enum source source, struct span word, struct row *row)
{
    double count = span_number(word) * POWERS_OF_TEN[settings->decimals];
    if (isnan(count)) {
        if (!span_is(word, "!") && !span_is(word, "nan"))
            return false;
        row->off[source] += word.size == 1;
    } else if (fabs(count) > MAX_COUNT) {
        return false;
    } else if (settings->decimals) {
        count = round(count);
    } else {
        row->fractional |= count != (int32_t)count;
    }
    row->counts[source][row->given[source]++] = count;
    return true;
}

static bool read_row(const struct device_settings *settings, struct span line, struct row *row)
{
    *row = (struct row){.counter = NAN};
    bool all_off = span_is(line, "!"); /* what sketches for the AD8232 print while a lead is off */
    struct span word = line;
    for (int i = 0; i < settings->column_count; i++) {
        if (!all_off && !line_next_word(&line, &word))
            return false;
        enum column column = settings->columns[i];
        if (column == COLUMN_COUNTER && !all_off) {
            row->counter = span_number(without_label(word));
            if (!(row->counter >= 0 && row->counter <= UINT32_MAX))
                return false;
        } else if (column == COLUMN_ECG || column == COLUMN_PPG) {
            if (!read_cell(settings, column == COLUMN_ECG ? SOURCE_ECG : SOURCE_PPG, without_label(word), row))
                return false;
        }
    }
    /* More columns than configured are two lines run together. */
    return all_off || !line_next_word(&line, &word);
}

/* Counters wrap at a power of two or a multiple of ten. */
static bool counter_fits(double counter, uint32_t expected)
{
    return counter == expected || (counter == 0 && ((expected & (expected - 1)) == 0 || expected % 10 == 0));
}

/* Returns as `parse` does: 1 if the following line confirms the counter. */
static int confirm_counter(struct decoder *decoder, double counter, const uint8_t *rest, size_t count)
{
    struct span line;
    struct row next;
    int size = line_find(rest, count, &line);
    if (size == PARSE_MORE)
        return PARSE_MORE;
    if (size < 0 || !read_row(decoder->settings, line, &next))
        return PARSE_SKIP;
    if (next.counter == counter)
        decoder_repeat(decoder, 1);
    return counter_fits(next.counter, (uint32_t)counter + 1) ? 1 : PARSE_SKIP;
}

static void hand_on(struct decoder *decoder, struct text *text, const struct row *row)
{
    if (row->fractional)
        decoder->hint = "The values have fractions, which stored waves lose. Set decimals to the places to keep.";
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (!row->given[source])
            continue;
        bool off = row->off[source] == row->given[source];
        /* Twice on each change, since a state is accepted only when it is repeated. */
        if (off || text->off[source])
            decoder_status(decoder, source, status_without_numbers(off ? SENSOR_OFF : SENSOR_ON));
        if (!off && text->off[source])
            decoder_status(decoder, source, status_without_numbers(SENSOR_ON));
        text->off[source] = off;
        decoder_sample(decoder, source, row->counts[source]);
    }
}

static int parse(struct decoder *decoder, const uint8_t *bytes, size_t count)
{
    struct text *text = (struct text *)decoder->stream.codec;
    struct span line;
    struct row row;
    int size = line_find(bytes, count, &line);
    if (size <= 0)
        return size;
    bool readable = read_row(decoder->settings, line, &row);
    if (!text->joined) {
        text->joined = true;
        if (readable && line.at == bytes) { /* it may have lost its first digits */
            decoder_loss(decoder, 1, false);
            return size;
        }
    }
    if (!readable)
        return line.at[0] == '#' && !decoder->stream.started ? size : -size;
    if (isnan(row.counter)) {
        decoder->stream.counting = false;
        decoder_begin_frame(decoder);
    } else {
        if (decoder->stream.counting && counter_fits(row.counter, decoder->stream.next_counter)) {
            decoder->stream.next_counter = (uint32_t)row.counter;
        } else {
            int confirmed = confirm_counter(decoder, row.counter, bytes + size, count - size);
            if (confirmed <= 0)
                return confirmed * size;
        }
        decoder_begin_counted_frame(decoder, (uint32_t)row.counter, UINT32_MAX, 1);
    }
    hand_on(decoder, text, &row);
    return size;
}

static size_t encode(struct encoder *encoder, const struct instant *instant, uint8_t *out)
{
    const struct device_settings *settings = encoder->settings;
    char *line = (char *)out;
    size_t size = encoder->samples ? 0 : sprintf(line, "# simulated\r\n");
    for (int i = 0, lead = 0; i < settings->column_count; i++) {
        enum column column = settings->columns[i];
        int32_t count = column == COLUMN_ECG ? instant->ecg[lead++] : column == COLUMN_PPG ? instant->ppg : 0;
        if (i)
            line[size++] = ',';
        if (column == COLUMN_COUNTER)
            size += sprintf(line + size, "%d", (int)(encoder->samples % ENCODED_COUNTER_WRAP));
        else if (column == COLUMN_ECG ? instant->leads_off
                                      : column == COLUMN_PPG && instant->oximeter.sensor == SENSOR_OFF)
            line[size++] = '!';
        else if (settings->decimals)
            size += sprintf(line + size, "%.*f", settings->decimals, count / POWERS_OF_TEN[settings->decimals]);
        else
            size += sprintf(line + size, "%d", count);
    }
    return size + sprintf(line + size, "\r\n");
}

static bool finish_settings(struct device_settings *settings, struct error *error)
{
    if (!settings->column_count)
        settings->columns[settings->column_count++] = COLUMN_ECG;
    int of_kind[COLUMN_KINDS] = {0};
    for (int i = 0; i < settings->column_count; i++)
        of_kind[settings->columns[i]]++;
    if (!of_kind[COLUMN_ECG] && !of_kind[COLUMN_PPG])
        return error_set(error, "columns names no ecg and no ppg");
    if (of_kind[COLUMN_ECG] > SIGNAL_MAX_CHANNELS || of_kind[COLUMN_PPG] > 1 || of_kind[COLUMN_COUNTER] > 1)
        return error_set(error, "columns may name %d ecg, one ppg and one counter; skip the rest", SIGNAL_MAX_CHANNELS);
    settings->lead_count = of_kind[COLUMN_ECG];
    for (int i = 0; i < settings->lead_count; i++)
        settings->lead_channel[i] = i;
    return true;
}

const struct protocol PROTOCOL_TEXT = {
    .name = "text",
    .baud = 115200,
    .bytes_per_sample = 6,
    .wave = {[SOURCE_ECG] = {.channels = SIGNAL_MAX_CHANNELS}, [SOURCE_PPG] = {.channels = 1}},
    .keys = KEY_RATE | KEY_INVERT | KEY_MV_PER_COUNT | KEY_COLUMNS | KEY_DECIMALS,
    .parse = parse,
    .encode = encode,
    .finish_settings = finish_settings,
};
