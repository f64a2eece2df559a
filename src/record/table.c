#include "record/table.h"

#include "record/cell.h"
#include "record/heading.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Enough to get well past any title. */
enum { SURVEY_ROWS = 400 };
/* In order of preference, where two fit alike. */
static const char SEPARATORS[] = "\t;,| ";

static bool number_or_clock(const char *cell, double *value)
{
    struct cell_number number;
    struct cell_clock clock;
    if (cell_number(cell, strchr(cell, '.') ? '.' : ',', &number))
        *value = number.value;
    else if (cell_clock(cell, &clock))
        *value = clock.seconds;
    else
        return false;
    return true;
}

static bool is_numeric(const char *cell)
{
    double value;
    return number_or_clock(cell, &value);
}

static size_t count_numeric(const struct rows *rows)
{
    size_t count = 0;
    for (size_t i = 0; i < rows->count && !rows->comment; i++)
        count += is_numeric(rows->cells[i]);
    return count;
}

/* A fault in the file ends a survey early; reading the data meets it again and reports it. */
static bool survey_next(struct table *table)
{
    struct error ignored;
    return text_line_number(table->rows.file) < SURVEY_ROWS && rows_next(&table->rows, &ignored) == TEXT_LINE;
}

/* Whether the cell still holds what is more likely a separator than `separator` is. */
static bool is_uncut(const char *cell, char separator)
{
    if (strpbrk(cell, "\t;|\""))
        return true;
    if (separator == '\t' || separator == ';' || separator == ',')
        return false;
    const char *colon = strchr(cell, ':'), *comma = strchr(cell, ',');
    return (colon && strpbrk(colon, ", ")) || (comma && comma > cell && isalpha((unsigned char)comma[-1]));
}

/* The right separator gives the most numbers and the fewest cells that merely begin like one. */
static long score_separator(struct table *table, char separator)
{
    struct rows *rows = &table->rows;
    long score = 0;
    rows->separator = separator;
    for (text_rewind(rows->file); survey_next(table);) {
        for (size_t i = 0; i < rows->count && !rows->comment; i++) {
            const char *cell = rows->cells[i];
            if (is_uncut(cell, separator))
                score -= 4;
            else if (is_numeric(cell))
                score += 2;
            else if (strspn(cell, "+-0123456789") && strchr(cell, ','))
                score -= 2;
            else if (*cell && rows->count > 1)
                score++;
        }
    }
    return score;
}

/* Spaces would cut such a table too, and its names, dates and grouped thousands with it. */
static bool tabs_part_cells(struct table *table)
{
    struct rows *rows = &table->rows;
    long votes = 0;
    rows->separator = '\t';
    for (text_rewind(rows->file); survey_next(table);)
        if (rows->count && !rows->comment)
            votes += rows->count > 1 && (is_numeric(rows->cells[0]) || count_numeric(rows) > 1) ? 1 : -1;
    return votes > 0;
}

static void choose_separator(struct table *table)
{
    char best = SEPARATORS[0];
    long best_score = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        if (*separator == ' ' && tabs_part_cells(table))
            continue;
        long score = score_separator(table, *separator);
        if (separator == SEPARATORS || score > best_score) {
            best = *separator;
            best_score = score;
        }
    }
    table->rows.separator = best;
}

/* Finds which columns hold numbers, and how many cells most rows have. */
static void survey_columns(struct table *table)
{
    struct rows *rows = &table->rows;
    int votes[ROW_MAX_CELLS] = {0}, widths[ROW_MAX_CELLS + 1] = {0};
    for (text_rewind(rows->file); survey_next(table);) {
        if (!count_numeric(rows))
            continue;
        widths[rows->count]++;
        for (size_t i = 0; i < rows->count; i++)
            votes[i] += is_numeric(rows->cells[i]) ? 1 : cell_is_missing(rows->cells[i]) ? 0 : -1;
    }
    table->width = 0;
    for (size_t i = 0; i < ROW_MAX_CELLS; i++) {
        table->columns[i] = (struct column){.numeric = votes[i] > 0};
        if (widths[i + 1] && widths[i + 1] >= widths[table->width])
            table->width = i + 1;
    }
}

static bool looks_like_data(const struct table *table)
{
    const struct rows *rows = &table->rows;
    for (size_t i = 0; i < rows->count; i++)
        if (table->columns[i].numeric && !is_numeric(rows->cells[i]) && !cell_is_missing(rows->cells[i]))
            return false;
    return count_numeric(rows) > 0;
}

static bool looks_like_header(const struct table *table)
{
    const struct rows *rows = &table->rows;
    size_t named = 0;
    for (size_t i = 0; i < rows->count; i++) {
        if (is_numeric(rows->cells[i]))
            return false;
        named += !cell_is_missing(rows->cells[i]);
    }
    bool wide_enough = rows->comment ? rows->count == table->width : rows->count >= (table->width > 1 ? 2 : 1);
    /* Above a single column, "Lead, II" is a title. */
    if (table->width == 1 && rows->count > 1 && !heading_is_known_name(rows->cells[0]))
        return false;
    return named > 0 && wide_enough && strncasecmp(rows->cells[0], "sep=", 4) != 0;
}

static void take_header(struct table *table)
{
    const struct rows *rows = &table->rows;
    for (size_t i = 0; i < ROW_MAX_CELLS; i++) {
        *table->columns[i].unit = '\0';
        heading_name_column(&table->columns[i], rows_cell(rows, i));
    }
    text_copy(table->header_start, sizeof table->header_start, rows->cells[0]);
    table->has_header = true;
}

/* The header is the last row of names above the data, but names that we know beat those that we do not: what follows
 * them is data, however faulty. A row that looks like data, as a lone date may, is still part of the title if a header
 * follows it. */
static void find_header(struct table *table)
{
    struct rows *rows = &table->rows;
    size_t header_width = table->width;
    bool known = false, commented = true;
    table->has_header = false;
    table->first_data_line = 0;
    text_rewind(rows->file);
    for (long line = 1; survey_next(table); line = text_line_number(rows->file) + 1) {
        bool data = looks_like_data(table);
        if (!data && table->has_header && heading_is_units(rows)) {
            heading_take_units(rows, table->columns);
        } else if (!data && heading_stated_rate_hz(rows) > 0) {
            table->stated_rate_hz = heading_stated_rate_hz(rows);
        } else if (looks_like_header(table) && (!known || heading_is_known(rows)) && (commented || !rows->comment)) {
            take_header(table);
            header_width = rows->count;
            known = heading_is_known(rows);
            commented = rows->comment;
            table->first_data_line = 0;
        } else if (!table->first_data_line && (data || (known && rows->count > 0 && !rows->comment))) {
            table->first_data_line = line;
        }
        if (data && rows->count >= table->width)
            break;
    }
    table->width = header_width;
}

/* "ECG" above "0,125" is one column with decimal commas. */
static bool is_one_column_of_decimal_commas(struct table *table)
{
    struct rows *rows = &table->rows;
    if (rows->separator != ',' || table->width > 2 || table->has_header)
        return false;
    bool titled = false;
    for (text_rewind(rows->file); survey_next(table);) {
        if (text_line_number(rows->file) < table->first_data_line) {
            titled |= rows->count == 1 && !rows->comment;
            continue;
        }
        const char *whole = rows_cell(rows, 0), *fraction = rows_cell(rows, 1);
        if (!rows->comment && (strchr(whole, '.') || fraction[strspn(fraction, "0123456789")]))
            return false;
    }
    return titled;
}

/* A number such as 0,5 shows which mark is the decimal one. If all are like 1,234, whole numbers in the same column
 * show that the mark groups thousands. */
static void survey_data(struct table *table)
{
    struct rows *rows = &table->rows;
    char shown = 0, ambiguous[ROW_MAX_CELLS] = {0};
    bool whole[ROW_MAX_CELLS] = {0};
    double last[ROW_MAX_CELLS] = {0};
    int data_rows = 0;
    long last_line = -1;
    table->double_spaced = true;
    for (text_rewind(rows->file); survey_next(table);) {
        if (text_line_number(rows->file) < table->first_data_line || rows->comment)
            continue;
        if (!looks_like_data(table))
            continue;
        table->double_spaced &= text_line_number(rows->file) > last_line + 1;
        last_line = text_line_number(rows->file);
        for (size_t i = 0; i < table->width; i++) {
            struct column *column = &table->columns[i];
            const char *cell = rows_cell(rows, i);
            struct cell_number number;
            double value = NAN;
            if (data_rows == 0)
                text_copy(column->first, sizeof column->first, cell);
            column->rising = number_or_clock(cell, &value) && (data_rows == 0 || (column->rising && value >= last[i]));
            last[i] = value;
            if (!cell_number(cell, '.', &number))
                continue;
            whole[i] |= !number.mark && number.value != 0;
            if (number.ambiguous)
                ambiguous[i] = number.mark;
            else if (number.mark && !shown)
                shown = number.mark;
        }
        data_rows++;
    }
    for (size_t i = 0; i < table->width && !shown; i++)
        if (ambiguous[i])
            shown = whole[i] ? (char)('.' + ',' - ambiguous[i]) : ambiguous[i];
    table->decimal_mark = shown ? shown : rows->separator == ';' ? ',' : '.';
}

static bool survey(struct table *table, struct error *error)
{
    choose_separator(table);
    survey_columns(table);
    find_header(table);
    if (is_one_column_of_decimal_commas(table)) {
        table->rows.separator = ';';
        survey_columns(table);
        find_header(table);
    }
    if (!table->first_data_line) {
        enum text_step step;
        text_rewind(table->rows.file);
        do
            step = rows_next(&table->rows, error);
        while (step == TEXT_LINE && text_line_number(table->rows.file) < SURVEY_ROWS);
        if (step != TEXT_FAILED)
            error_set(error, "%s: no rows of numbers were found. Expected WFDB, EDF, a CSV of samples or a beat list",
                      table->rows.path);
        return false;
    }
    survey_data(table);
    table_rewind(table);
    return true;
}

struct table *table_open(const char *path, struct error *error)
{
    struct table *table = calloc(1, sizeof *table);
    if (!table || !(table->rows.path = strdup(path)))
        error_set(error, "%s: out of memory", path);
    else if ((table->rows.file = text_open(path, error)) && survey(table, error))
        return table;
    table_close(table);
    return NULL;
}

void table_close(struct table *table)
{
    if (!table)
        return;
    text_close(table->rows.file);
    free(table->rows.path);
    free(table);
}

void table_rewind(struct table *table)
{
    text_rewind(table->rows.file);
}

static bool repeats_header(const struct table *table)
{
    const struct rows *rows = &table->rows;
    return table->has_header && rows->count > 0 && strcmp(rows->cells[0], table->header_start) == 0 &&
           !count_numeric(rows);
}

enum text_step table_next(struct table *table, struct error *error)
{
    struct rows *rows = &table->rows;
    for (;;) {
        enum text_step step = rows_next(rows, error);
        if (step != TEXT_LINE)
            return step;
        if (text_line_number(rows->file) < table->first_data_line || rows->comment || repeats_header(table) ||
            (rows->blank && (table->width > 1 || table->double_spaced)))
            continue;
        if (rows->count <= table->width || !is_numeric(rows->cells[0]))
            return TEXT_LINE;
        rows_fail(rows, error, "the row has %zu cells, but the table has %zu columns%s", rows->count, table->width,
                  rows->separator == ',' ? ". With decimal commas, separate the cells by semicolons" : "");
        return TEXT_FAILED;
    }
}

bool table_only_footer_left(struct table *table, size_t column)
{
    enum { LONGEST_FOOTER_ROWS = 20 };
    if (text_line_number(table->rows.file) == table->first_data_line)
        return false;
    struct error ignored;
    enum text_step step;
    for (int rows = 1; (step = table_next(table, &ignored)) == TEXT_LINE;)
        if (is_numeric(rows_cell(&table->rows, column)) || (table->rows.count && ++rows > LONGEST_FOOTER_ROWS))
            return false;
    return step == TEXT_END;
}
