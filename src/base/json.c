#include "base/json.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

struct json_writer jw_start(char *text, size_t capacity)
{
    text[0] = '\0';
    return (struct json_writer){.text = text, .capacity = capacity};
}

static void put(struct json_writer *w, const char *bytes, size_t count)
{
    if (w->overflowed || count >= w->capacity - w->length) {
        w->overflowed = true;
        return;
    }
    memcpy(w->text + w->length, bytes, count);
    w->length += count;
    w->text[w->length] = '\0';
}

static void put_member(struct json_writer *w, const char *key, const char *value)
{
    if (w->length && w->text[w->length - 1] != '{' && w->text[w->length - 1] != '[')
        put(w, ",", 1);
    if (key) {
        put(w, "\"", 1);
        put(w, key, strlen(key));
        put(w, "\":", 2);
    }
    put(w, value, strlen(value));
}

/* Writes scaled / 10^decimals without trailing zeros. printf would cost more than finding the beat did. */
static void put_scaled(struct json_writer *w, const char *key, int64_t scaled, int decimals)
{
    char digits[32];
    char *at = digits + sizeof digits;
    uint64_t rest = scaled < 0 ? -(uint64_t)scaled : (uint64_t)scaled;
    *--at = '\0';
    for (; decimals > 0 && rest % 10 == 0; decimals--)
        rest /= 10;
    do {
        *--at = (char)('0' + rest % 10);
        rest /= 10;
        if (--decimals == 0)
            *--at = '.';
    } while (rest || decimals >= 0);
    if (scaled < 0)
        *--at = '-';
    put_member(w, key, at);
}

void jw_object(struct json_writer *w, const char *key)
{
    put_member(w, key, "{");
}

void jw_end_object(struct json_writer *w)
{
    put(w, "}", 1);
}

void jw_array(struct json_writer *w, const char *key)
{
    put_member(w, key, "[");
}

void jw_end_array(struct json_writer *w)
{
    put(w, "]", 1);
}

void jw_json(struct json_writer *w, const char *key, const char *json)
{
    put_member(w, key, json);
}

void jw_null(struct json_writer *w, const char *key)
{
    put_member(w, key, "null");
}

void jw_bool(struct json_writer *w, const char *key, bool value)
{
    put_member(w, key, value ? "true" : "false");
}

void jw_integer(struct json_writer *w, const char *key, int64_t value)
{
    put_scaled(w, key, value, 0);
}

void jw_number(struct json_writer *w, const char *key, double value, int decimals)
{
    static const double SCALE[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6};
    double scaled = value * SCALE[decimals];
    if (fabs(scaled) < 9e18)
        put_scaled(w, key, llround(scaled), decimals);
    else
        jw_null(w, key);
}

void jw_floats(struct json_writer *w, const char *key, const float *values, size_t count, int decimals)
{
    jw_array(w, key);
    for (size_t i = 0; i < count; i++)
        jw_number(w, NULL, values[i], decimals);
    jw_end_array(w);
}

void jw_string(struct json_writer *w, const char *key, const char *value)
{
    if (!value) {
        jw_null(w, key);
        return;
    }
    put_member(w, key, "\"");
    while (*value) {
        size_t plain = 0;
        while ((unsigned char)value[plain] >= ' ' && value[plain] != '"' && value[plain] != '\\')
            plain++;
        put(w, value, plain);
        value += plain;
        if (*value) {
            char escape[8];
            int length = *value == '"' || *value == '\\' ? snprintf(escape, sizeof escape, "\\%c", *value)
                                                         : snprintf(escape, sizeof escape, "\\u%04x", *value);
            put(w, escape, (size_t)length);
            value++;
        }
    }
    put(w, "\"", 1);
}
