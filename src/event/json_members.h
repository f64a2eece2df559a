/* Members of Jansson objects, read briefly. */
#pragma once

#include "base/text.h"

#include <jansson.h>
#include <math.h>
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

static inline double number_or_nan(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static inline double number_member(const json_t *object, const char *key)
{
    return number_or_nan(json_object_get(object, key));
}

static inline void read_floats(const json_t *list, float *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = (float)number_or_nan(json_array_get(list, i));
}

static inline bool true_member(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static inline bool member_is(const json_t *object, const char *key, const char *text)
{
    return same_text(text_member(object, key), text);
}

/* As much as fits; empty if the member is missing. */
static inline void copy_member(char *out, size_t capacity, const json_t *object, const char *key)
{
    const char *text = text_member(object, key);
    text_copy(out, capacity, text ? text : "");
}
#define COPY_MEMBER(array, object, key) copy_member(array, sizeof(array), object, key)
