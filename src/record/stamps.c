#include "record/stamps.h"

#include "record/cell.h"
#include "record/choose.h"
#include "record/heading.h"

#include <math.h>
#include <string.h>

enum fitness { UNFIT, FIT_RISING, FIT_SAMPLE_NUMBER, FIT_CLOCK, FIT_NAME, FIT_NAME_AND_UNIT };

static double stated_unit_s(const struct column *column)
{
    char name[TRACK_NAME_CAPACITY];
    squeeze_name(column->name, name);
    if (*column->unit)
        return seconds_per_unit(column->unit);
    return seconds_per_unit(name + (strncmp(name, "time", strlen("time")) == 0 ? strlen("time") : 0));
}

static enum fitness fitness_of(const struct table *table, size_t index)
{
    const struct column *column = &table->columns[index];
    struct cell_clock clock;
    char name[TRACK_NAME_CAPACITY];
    squeeze_name(column->name, name);
    if ((!column->numeric && !heading_names_time(column->name)) || has_usual_name(column->name))
        return UNFIT;
    bool unit = stated_unit_s(column) > 0;
    if (!column->numeric) /* with a unit its cells are faulty; without, they may name a time zone */
        return unit ? FIT_NAME : UNFIT;
    if (heading_names_time(column->name))
        return unit ? FIT_NAME_AND_UNIT : FIT_NAME;
    if (cell_clock(column->first, &clock) || (unit && column->rising))
        return FIT_CLOCK;
    if (!column->rising || table->width == 1)
        return UNFIT;
    if (text_in_list(name, "sample samples sampleno samplenumber sampleinterval sampleindex index idx n no nr") ||
        (table->has_header && !*name && index == 0))
        return FIT_SAMPLE_NUMBER;
    return index == 0 ? FIT_RISING : UNFIT;
}

bool stamps_find(const struct table *table, struct stamps *stamps)
{
    enum fitness best = UNFIT;
    for (size_t i = 0; i < table->width; i++) {
        enum fitness fitness = fitness_of(table, i);
        if (fitness <= best)
            continue;
        best = fitness;
        *stamps = (struct stamps){.column = i, .counts_rows = fitness == FIT_SAMPLE_NUMBER};
        struct cell_clock clock;
        bool is_clock = cell_clock(table->columns[i].first, &clock);
        stamps->unit_s = is_clock ? 1 : stated_unit_s(&table->columns[i]);
        stamps->dated = is_clock && clock.dated;
        stamps_restart(stamps);
    }
    return best != UNFIT;
}

void stamps_restart(struct stamps *stamps)
{
    stamps->last = -INFINITY;
    stamps->wrapped_s = 0;
}

bool stamps_read(struct stamps *stamps, const struct table *table, double *time, struct error *error)
{
    const char *cell = rows_cell(&table->rows, stamps->column);
    struct cell_number number;
    struct cell_clock clock;
    if (cell_number(cell, table->decimal_mark, &number)) {
        *time = number.value;
        return true;
    }
    if (!cell_clock(cell, &clock))
        return *cell ? rows_fail(&table->rows, error, "'%.60s' is not a time", cell)
                     : rows_fail(&table->rows, error, "the time is missing");
    if (clock.seconds < stamps->last - clock.wrap_s / 2)
        stamps->wrapped_s += clock.wrap_s;
    stamps->last = clock.seconds;
    *time = clock.seconds + stamps->wrapped_s;
    return true;
}
