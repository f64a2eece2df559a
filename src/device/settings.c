#include "device/settings.h"

#include "base/array.h"
#include "base/parse.h"
#include "base/text.h"
#include "device/protocol.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Below these rates a QRS or a pulse's upstroke falls between samples. */
static const double MIN_RATE_HZ[SOURCE_COUNT] = {[SOURCE_ECG] = 100, [SOURCE_PPG] = 20};
static const double MAX_RATE_HZ = 2000;
static const char LIST_SEPARATORS[] = ", \t";

/* Each key with its flag, 0 if every protocol takes it. It is read by set_KEY. */
#define DEVICE_KEYS(KEY)                \
    KEY(protocol, 0)                    \
    KEY(rate, KEY_RATE)                 \
    KEY(baud, 0)                        \
    KEY(clock, 0)                       \
    KEY(replay_start, 0)                \
    KEY(channels, KEY_CHANNELS)         \
    KEY(invert, KEY_INVERT)             \
    KEY(mv_per_count, KEY_MV_PER_COUNT) \
    KEY(gain, KEY_GAIN)                 \
    KEY(check_crc, KEY_CHECK_CRC)       \
    KEY(columns, KEY_COLUMNS)           \
    KEY(decimals, KEY_DECIMALS)

struct assignment {
    const char *key;
    const char *value;
    struct error *error;
};

/* Copies the list's next word and moves past it; false at the end. */
static bool next_word(const char **list, char *word, size_t capacity)
{
    *list += strspn(*list, LIST_SEPARATORS);
    size_t length = strcspn(*list, LIST_SEPARATORS);
    snprintf(word, capacity, "%.*s", (int)length, *list);
    *list += length;
    return length > 0;
}

static bool set_protocol(struct device_settings *settings, struct assignment a)
{
    settings->protocol = protocol_find(a.value);
    if (settings->protocol)
        return true;
    char names[256] = "";
    for (const struct protocol *const *protocol = protocol_list(); *protocol; protocol++)
        text_append(names, sizeof names, "%s%s", *names ? ", " : "", (*protocol)->name);
    return error_set(a.error, "there is no protocol '%s'; choose from %s", a.value, names);
}

static bool set_rate(struct device_settings *settings, struct assignment a)
{
    return parse_number(a.key, a.value, MIN_RATE_HZ[SOURCE_PPG], MAX_RATE_HZ, &settings->rate_hz, a.error);
}

static bool set_baud(struct device_settings *settings, struct assignment a)
{
    return parse_integer(a.key, a.value, 300, 4000000, &settings->baud, a.error);
}

static bool set_clock(struct device_settings *settings, struct assignment a)
{
    settings->replay_clock = strcasecmp(a.value, "replay") == 0;
    if (!settings->replay_clock && strcasecmp(a.value, "live") != 0)
        return error_set(a.error, "clock must be live or replay, not '%s'", a.value);
    return true;
}

static bool set_replay_start(struct device_settings *settings, struct assignment a)
{
    return parse_number(a.key, a.value, 1, UINT32_MAX, &settings->replay_start_s, a.error);
}

static bool set_channels(struct device_settings *settings, struct assignment a)
{
    char word[32];
    settings->lead_count = 0;
    for (const char *list = a.value; next_word(&list, word, sizeof word);) {
        int number = 0;
        if (settings->lead_count == SIGNAL_MAX_CHANNELS)
            return error_set(a.error, "channels lists more than %d leads", SIGNAL_MAX_CHANNELS);
        if (!parse_integer("a channel", word, 1, 8, &number, a.error))
            return false;
        for (int i = 0; i < settings->lead_count; i++)
            if (settings->lead_channel[i] == number - 1)
                return error_set(a.error, "channels lists %d twice", number);
        settings->lead_channel[settings->lead_count++] = number - 1;
    }
    return settings->lead_count || error_set(a.error, "channels needs a number, or a list such as 1, 2");
}

static bool set_invert(struct device_settings *settings, struct assignment a)
{
    return parse_switch(a.key, a.value, &settings->invert, a.error);
}

static bool set_mv_per_count(struct device_settings *settings, struct assignment a)
{
    return parse_number(a.key, a.value, 1e-9, 1000, &settings->mv_per_count, a.error);
}

static bool set_gain(struct device_settings *settings, struct assignment a)
{
    return parse_number(a.key, a.value, 0.25, 2, &settings->gain, a.error);
}

static bool set_check_crc(struct device_settings *settings, struct assignment a)
{
    bool check = true;
    bool valid = parse_switch(a.key, a.value, &check, a.error);
    settings->ignore_crc = !check;
    return valid;
}

const char *column_name(enum column column)
{
    static const char *const NAMES[] = {
        [COLUMN_SKIP] = "skip", [COLUMN_ECG] = "ecg", [COLUMN_PPG] = "ppg", [COLUMN_COUNTER] = "counter"};
    return NAMES[column];
}

static bool set_columns(struct device_settings *settings, struct assignment a)
{
    char word[32];
    settings->column_count = 0;
    for (const char *list = a.value; next_word(&list, word, sizeof word);) {
        int column = 0;
        while (column < COLUMN_KINDS && strcasecmp(word, column_name(column)) != 0)
            column++;
        if (column == COLUMN_KINDS)
            return error_set(a.error, "a column is ecg, ppg, counter or skip, not '%s'", word);
        if (settings->column_count == DEVICE_MAX_COLUMNS)
            return error_set(a.error, "columns lists more than %d", DEVICE_MAX_COLUMNS);
        settings->columns[settings->column_count++] = column;
    }
    return settings->column_count || error_set(a.error, "columns needs a list such as counter, ecg");
}

static bool set_decimals(struct device_settings *settings, struct assignment a)
{
    return parse_integer(a.key, a.value, 0, 6, &settings->decimals, a.error);
}

#define KEY_ENTRY(name, flag) {#name, flag, set_##name},
static const struct {
    const char *name;
    unsigned flag;
    bool (*set)(struct device_settings *settings, struct assignment a);
} KEYS[] = {DEVICE_KEYS(KEY_ENTRY)};

const char *const *device_settings_keys(void)
{
#define KEY_NAME(name, flag) #name,
    static const char *const NAMES[] = {DEVICE_KEYS(KEY_NAME) NULL};
    return NAMES;
}

bool device_settings_set(struct device_settings *settings, const char *key, const char *value, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        if (strcasecmp(key, KEYS[i].name) == 0) {
            settings->optional_keys |= KEYS[i].flag;
            return KEYS[i].set(settings, (struct assignment){KEYS[i].name, value, error});
        }
    }
    return error_set(error, "a device has no key '%s'", key);
}

static bool finish_leads(struct device_settings *settings, struct error *error)
{
    const struct protocol *protocol = settings->protocol;
    int available = protocol->wave[SOURCE_ECG].channels;
    if (!settings->lead_count && device_has_source(settings, SOURCE_ECG))
        settings->lead_count = 1;
    for (int i = 0; i < settings->lead_count; i++)
        if (settings->lead_channel[i] >= available)
            return error_set(error, "protocol %s has channels 1 to %d, not %d", protocol->name, available,
                             settings->lead_channel[i] + 1);
    return true;
}

bool device_settings_finish(struct device_settings *settings, struct error *error)
{
    const struct protocol *protocol = settings->protocol;
    if (!protocol)
        return error_set(error, "the device needs a protocol, such as protocol = nonin-7");
    for (size_t i = 0; i < COUNT_OF(KEYS); i++)
        if (settings->optional_keys & KEYS[i].flag & ~protocol->keys)
            return error_set(error, "%s does not apply to protocol %s", KEYS[i].name, protocol->name);
    if (settings->replay_start_s && !settings->replay_clock)
        return error_set(error, "replay_start needs clock = replay");
    if (!settings->baud)
        settings->baud = protocol->baud;
    if (!settings->rate_hz)
        settings->rate_hz = protocol->rate_hz;
    if (!settings->rate_hz)
        return error_set(error, "protocol %s needs a rate: the device's samples per second", protocol->name);
    if ((protocol->finish_settings && !protocol->finish_settings(settings, error)) || !finish_leads(settings, error))
        return false;
    double min_hz = MIN_RATE_HZ[device_main_source(settings)];
    if (!protocol->numbers_only && settings->rate_hz < min_hz)
        return error_set(error, "an ECG needs a rate of at least %g Hz, not %g", min_hz, settings->rate_hz);
    return true;
}
