/* Members of Jansson objects, read and written briefly. */
#pragma once

#include "util/memory.h"

#include <jansson.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* NULL, 0, NAN or false if the member is missing or of another type. */
static inline const char *text_member(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static inline int64_t integer_member(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static inline double number_member(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static inline bool true_member(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static inline bool member_is(const json_t *object, const char *key, const char *text)
{
    return same_text(text_member(object, key), text);
}

/* To the millisecond; null for NAN. */
static inline json_t *json_time(double t_s)
{
    return isfinite(t_s) ? json_real(round(t_s * 1000) / 1000) : json_null();
}

/* Leaves a null or missing member, or a NULL object, alone. */
static inline void shift_time_member(json_t *object, const char *key, double shift_s)
{
    if (!isnan(number_member(object, key)))
        json_object_set_new(object, key, json_time(number_member(object, key) + shift_s));
}

/* Null for 0. */
static inline json_t *json_id(int64_t id)
{
    return id ? json_integer(id) : json_null();
}

/* The caller frees it. */
static inline char *json_text(const json_t *value)
{
    return must_have(json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)));
}
