/* Short helpers to read and make Jansson values. */
#pragma once

#include "event/json_members.h"
#include "util/memory.h"

/* To the millisecond; null for NAN. */
static inline json_t *json_time(double t_s)
{
    return isfinite(t_s) ? json_real(round(t_s * 1000) / 1000) : json_null();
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
