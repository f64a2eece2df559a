/* Numbers and times as spreadsheets and loggers spell them. Cells come trimmed. */
#pragma once

#include <stdbool.h>

struct cell_number {
    double value;
    int decimals;   /* without trailing zeros */
    char mark;      /* the last point or comma; 0 if there is none */
    bool ambiguous; /* like 1,234: the mark may be a decimal one or may group thousands */
};

/* `decimal_mark` settles the ambiguous ones. */
bool cell_number(const char *cell, char decimal_mark, struct cell_number *number);

struct cell_clock {
    double seconds;
    double wrap_s; /* when it starts again: a day, an hour for mm:ss, or 0 with a date of the form 2024-01-31 */
    bool dated;
};

/* [DATE] [H:]MM:SS[.fff] [AM|PM] [ZONE] [DATE]. Other dates are passed over, since 01/02/2024 can be two days. */
bool cell_clock(const char *cell, struct cell_clock *clock);

/* Empty, or one of the ways to say so. */
bool cell_is_missing(const char *cell);
