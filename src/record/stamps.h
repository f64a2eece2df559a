/* The column of a table that tells the time. */
#pragma once

#include "record/table.h"

struct stamps {
    size_t column;
    double unit_s;    /* 0 if the table does not say */
    bool counts_rows; /* the column is one of sample numbers */
    bool dated;
    /* For clocks that pass midnight: */
    double last;
    double wrapped_s;
};

/* False if the table has none. */
bool stamps_find(const struct table *table, struct stamps *stamps);
void stamps_restart(struct stamps *stamps);
/* The present row's time, in the column's unit. */
bool stamps_read(struct stamps *stamps, const struct table *table, double *time, struct error *error);
