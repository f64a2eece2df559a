#include "record/rows.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A quote in the middle of a cell, as in 5" cuff, opens nothing. */
static bool ends_inside_quotes(const char *line)
{
    bool inside = false;
    for (const char *at = line; (at = strchr(at, '"')); at++) {
        if (inside && at[1] == '"')
            at++;
        else
            inside = !inside && (at == line || strchr(",;|\t", at[-1]));
    }
    return inside;
}

static enum text_step read_whole_row(struct rows *rows, char **line, struct error *error)
{
    enum text_step step = text_read_line(rows->file, line, error);
    if (step != TEXT_LINE || **line == '#' || !ends_inside_quotes(*line))
        return step;
    long first_line = text_line_number(rows->file);
    *rows->joined = '\0';
    while (step == TEXT_LINE && strlen(rows->joined) + strlen(*line) + 2 < sizeof rows->joined) {
        text_append(rows->joined, sizeof rows->joined, "%s ", *line);
        if (!ends_inside_quotes(rows->joined)) {
            *line = rows->joined;
            return TEXT_LINE;
        }
        step = text_read_line(rows->file, line, error);
    }
    if (step != TEXT_FAILED)
        error_set(error, "%s:%ld: a quote is opened and never closed", rows->path, first_line);
    return TEXT_FAILED;
}

/* Moves the quoted text one place to the left, and returns what follows the closing quote. */
static char *unquote(char *cell)
{
    char *to = cell, *from = cell + 1;
    for (; *from && (*from != '"' || from[1] == '"'); from++) {
        from += *from == '"';
        *to++ = *from;
    }
    from += *from == '"';
    memset(to, ' ', (size_t)(from - to));
    return from;
}

static char *find_separator(char *at, char separator)
{
    if (separator != ' ')
        return strchrnul(at, separator);
    /* A unit in brackets belongs to the name before it. */
    for (;;) {
        at += strcspn(at, " \t");
        char *next = at + strspn(at, " \t");
        if (*next != '(' && *next != '[')
            return at;
        at = next;
    }
}

/* WFDB's rdsamp puts cells in single quotes, and a spreadsheet puts one before text. */
static char *without_apostrophes(char *cell)
{
    if (*cell != '\'')
        return cell;
    char *last = cell + strlen(cell) - 1;
    if (last > cell && *last == '\'')
        *last = '\0';
    return text_trim(cell + 1);
}

static bool split(struct rows *rows, char *at)
{
    for (size_t column = 0;; column++) {
        while (*at == ' ' || (*at == '\t' && rows->separator != '\t'))
            at++;
        char *end = find_separator(*at == '"' ? unquote(at) : at, rows->separator);
        bool last = !*end;
        *end = '\0';
        char *cell = without_apostrophes(text_trim(at));
        if (column < ROW_MAX_CELLS)
            rows->cells[column] = cell;
        if (*cell && column >= ROW_MAX_CELLS)
            return false;
        if (*cell)
            rows->count = column + 1;
        if (last)
            return true;
        at = end + 1;
    }
}

/* A spreadsheet's #N/A or #VALUE! is a cell. */
static bool begins_comment(const char *line)
{
    if (*line != '#')
        return *line == '%' || (*line == '/' && line[1] == '/');
    char after_word = line[1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0")];
    return after_word != '!' && after_word != '?' && strncmp(line, "#N/A", 4) != 0 && strncmp(line, "#NV", 3) != 0;
}

enum text_step rows_next(struct rows *rows, struct error *error)
{
    char *line;
    rows->count = 0;
    enum text_step step = read_whole_row(rows, &line, error);
    if (step != TEXT_LINE)
        return step;
    line += strspn(line, " ");
    rows->blank = !*line;
    rows->comment = begins_comment(line);
    /* A column of row numbers may be named #. */
    if (rows->comment && !(line[1] == rows->separator && line[1] != ' '))
        line += strspn(line, "#%/");
    if (split(rows, line) || rows->comment)
        return TEXT_LINE;
    rows_fail(rows, error, "the row has more than %d cells; each sample needs a row of its own", ROW_MAX_CELLS);
    return TEXT_FAILED;
}

const char *rows_cell(const struct rows *rows, size_t column)
{
    return column < rows->count ? rows->cells[column] : "";
}

bool rows_fail(const struct rows *rows, struct error *error, const char *format, ...)
{
    char cause[sizeof error->text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return error_set(error, "%s:%ld: %s", rows->path, text_line_number(rows->file), cause);
}
