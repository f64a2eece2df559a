/* Writes JSON into a caller's buffer, so that the sample path emits events without allocating. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct json_writer {
    char *text; /* always terminated */
    size_t capacity;
    size_t length;
    bool overflowed; /* the text is cut short and must not be used */
};

struct json_writer jw_start(char *text, size_t capacity);

/* The key is a literal that needs no escaping; NULL inside an array and at the top. */
void jw_object(struct json_writer *w, const char *key);
void jw_end_object(struct json_writer *w);
void jw_array(struct json_writer *w, const char *key);
void jw_end_array(struct json_writer *w);
void jw_null(struct json_writer *w, const char *key);
void jw_bool(struct json_writer *w, const char *key, bool value);
void jw_integer(struct json_writer *w, const char *key, int64_t value);
/* Rounded to at most `decimals` places (0 to 6); null if not finite. */
void jw_number(struct json_writer *w, const char *key, double value, int decimals);
void jw_floats(struct json_writer *w, const char *key, const float *values, size_t count, int decimals);
/* A value that is JSON already. */
void jw_json(struct json_writer *w, const char *key, const char *json);
/* UTF-8; null for NULL. */
void jw_string(struct json_writer *w, const char *key, const char *value);
