/* Short helpers to read and make Jansson values. */
#pragma once

#include "event/json_members.h"
#include "util/memory.h"

/* To three decimals, which for a time is the millisecond; null if it is not finite. */
static inline json_t *json_rounded(double value)
{
    return isfinite(value) ? json_real(round(value * 1000) / 1000) : json_null();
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
