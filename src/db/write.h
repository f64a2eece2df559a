/* One change to the database: statements, and the values that they all take as ?1, ?2 and so on. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

struct sql_value {
    enum { SQL_NULL, SQL_INTEGER, SQL_REAL, SQL_TEXT } type;
    union {
        int64_t integer;
        double real;
        const char *text; /* borrowed */
    };
};

static inline struct sql_value sql_integer(int64_t value)
{
    return (struct sql_value){SQL_INTEGER, .integer = value};
}

/* Null for 0. */
static inline struct sql_value sql_id(int64_t id)
{
    return (struct sql_value){id ? SQL_INTEGER : SQL_NULL, .integer = id};
}

/* Rounded as the event's JSON is, so that the two agree. Null unless it is finite. */
static inline struct sql_value sql_real(double value, int decimals)
{
    static const double SCALE[] = {1, 1e1, 1e2, 1e3, 1e4};
    return (struct sql_value){isfinite(value) ? SQL_REAL : SQL_NULL,
                              .real = round(value * SCALE[decimals]) / SCALE[decimals]};
}

/* Null for NULL. */
static inline struct sql_value sql_text(const char *text)
{
    return (struct sql_value){text ? SQL_TEXT : SQL_NULL, .text = text};
}

static inline struct sql_value sql_text_unless_empty(const char *text)
{
    return sql_text(text[0] ? text : NULL);
}

struct sql_write {
    const char *const *statements; /* static, and ending in NULL */
    const struct sql_value *values;
    size_t count;
};

/* It lasts until the end of the enclosing block. */
#define SQL_WRITE(statements, ...)                                      \
    (&(struct sql_write){statements, (struct sql_value[]){__VA_ARGS__}, \
                         sizeof((struct sql_value[]){__VA_ARGS__}) / sizeof(struct sql_value)})
