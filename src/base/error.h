/* A failure in words, for a person: what went wrong, with which value, and what to do. */
#pragma once

#include <stdbool.h>

struct error {
    char text[512];
};

/* Returns false, so that `return error_set(...)` reports and fails in one line. */
bool error_set(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
