/* A table in a text file. Opening it works out, from its first rows, the separator, the decimal mark, the names and
 * units of the columns, and where the data begin below any title. */
#pragma once

#include "record/reader.h"
#include "record/rows.h"

struct column {
    char name[TRACK_NAME_CAPACITY]; /* without its unit; empty if the table has no header */
    char unit[TRACK_UNIT_CAPACITY];
    char first[TRACK_NAME_CAPACITY]; /* its cell in the first row of data */
    bool numeric;                    /* mostly numbers or clock times */
    bool rising;                     /* and each above the last */
};

struct table {
    struct rows rows;
    char decimal_mark;
    struct column columns[ROW_MAX_CELLS];
    size_t width;
    bool has_header;
    bool double_spaced;    /* blank lines are the file's layout, and never stand for an empty cell */
    double stated_rate_hz; /* from a title row such as "Sample rate, 250 Hz"; else 0 */
    long first_data_line;
    char header_start[TRACK_NAME_CAPACITY]; /* to know the header when it comes again */
};

struct table *table_open(const char *path, struct error *error);
void table_close(struct table *table);
/* The next row of data, into `rows`; its `count` is 0 if its cells are empty. Comments and repeated headers are passed
 * over. */
enum text_step table_next(struct table *table, struct error *error);
void table_rewind(struct table *table);
/* After a row that makes no sense: true if few rows follow and none has a number in the column, so that it began a
 * footer. Reads on. */
bool table_only_footer_left(struct table *table, size_t column);
