/* What the text protocols share: lines, words and numbers, read in place. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LINE_MAX_SIZE = 320 };

struct span {
    const uint8_t *at;
    size_t size;
};

/* Finds the first line that is not empty, ended by CR, LF or both. Returns as a protocol's `parse` does; the line is
 * set, without its ending, when the size is positive. */
int line_find(const uint8_t *bytes, size_t count, struct span *line);
/* Takes the next word off `rest`. Blanks, commas and semicolons part words. False at the end. */
bool line_next_word(struct span *rest, struct span *word);
bool span_is(struct span span, const char *text);
/* In the pattern, 9 stands for a digit and A for a letter. */
bool span_fits(struct span span, const char *pattern);
/* A decimal with an optional sign and point, and nothing else; NAN if it is not one. */
double span_number(struct span span);
/* A reading: a number, perhaps with % or * after it, or NAN for dashes. False if it is neither. */
bool span_reading(struct span span, double *value);
