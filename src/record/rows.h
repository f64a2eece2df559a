/* The lines of a delimited text file, cut into trimmed cells. */
#pragma once

#include "base/text.h"

enum { ROW_MAX_CELLS = 512 };

struct rows {
    struct text_file *file;
    char *path;
    char separator; /* ' ' stands for any run of spaces and tabs */
    /* The row that was read last: */
    char *cells[ROW_MAX_CELLS];
    size_t count;                    /* up to the last cell that is not empty */
    bool blank;                      /* not even a separator */
    bool comment;                    /* began with #, % or //, which is left out of the first cell */
    char joined[TEXT_LINE_CAPACITY]; /* for a quoted cell that spans lines */
};

enum text_step rows_next(struct rows *rows, struct error *error);
/* "" beyond the row's end. */
const char *rows_cell(const struct rows *rows, size_t column);
/* "PATH:LINE: cause". Returns false. */
bool rows_fail(const struct rows *rows, struct error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
