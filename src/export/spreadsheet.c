#include "export/spreadsheet.h"

#include "base/text.h"
#include "db/database.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

/* A longer whole number is shown in powers of ten. */
enum { PLAIN_DIGITS = 11 };

static bool is_formula(const char *text)
{
    if (*text == '\t' || *text == '\r' || *text == '\n')
        return true;
    for (size_t length; (length = text_space_length(text));)
        text += length;
    static const char FULL_WIDTH_SIGNS[] = "\uFF1D\uFF0B\uFF0D\uFF20";
    return (*text && strchr("=+-@", *text)) ||
           (*text == FULL_WIDTH_SIGNS[0] && strnlen(text, 3) == 3 && memmem(FULL_WIDTH_SIGNS, 12, text, 3));
}

/* Such as 00123, 12/8 or 1E5. A short whole number and an ISO date read the same afterwards. */
static bool would_be_converted(const char *text)
{
    size_t digits = strspn(text, "0123456789");
    bool plain = !text[digits] && digits <= PLAIN_DIGITS && (*text != '0' || digits == 1);
    return isdigit((unsigned char)*text) && !text[strspn(text, "0123456789 .,:/-+%eE")] && !plain &&
           fnmatch("[12][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]", text, 0) != 0;
}

/* A spreadsheet set to semicolons or tabs begins a new cell after one, and heeds no quotes in mid-cell. */
static bool begins_cell_elsewhere(const char *text, const char *at)
{
    return at > text && strchr(";\t\r\n", at[-1]) && !strchr("\t\r\n", *at) && is_formula(at + strspn(at, "\""));
}

void spreadsheet_text(FILE *out, const char *text)
{
    if (!text)
        return;
    bool quoted = strpbrk(text, ",;\"\t\r\n");
    if (quoted)
        putc('"', out);
    if (is_formula(text) || would_be_converted(text))
        putc('\'', out);
    for (const char *at = text; *at; at++) {
        if (begins_cell_elsewhere(text, at))
            putc('\'', out);
        if (*at == '"')
            putc('"', out);
        putc(*at, out);
    }
    if (quoted)
        putc('"', out);
}

bool spreadsheet_write(sqlite3 *db, sqlite3_stmt *rows, FILE *out, struct error *error)
{
    int columns = sqlite3_column_count(rows);
    if (rows)
        fputs("\uFEFF", out);
    for (int i = 0; i < columns; i++)
        fprintf(out, "%s%s", sqlite3_column_name(rows, i), i + 1 < columns ? "," : "\r\n");
    return spreadsheet_append(db, rows, out, error);
}

bool spreadsheet_append(sqlite3 *db, sqlite3_stmt *rows, FILE *out, struct error *error)
{
    if (!rows)
        return database_explain(db, sqlite3_errcode(db), error);
    int columns = sqlite3_column_count(rows);
    while (sqlite3_step(rows) == SQLITE_ROW) {
        for (int i = 0; i < columns; i++) {
            int type = sqlite3_column_type(rows, i);
            if (type == SQLITE_INTEGER || type == SQLITE_FLOAT)
                fprintf(out, "%.15g", sqlite3_column_double(rows, i));
            else
                spreadsheet_text(out, (const char *)sqlite3_column_text(rows, i));
            fputs(i + 1 < columns ? "," : "\r\n", out);
        }
    }
    int code = sqlite3_finalize(rows);
    return code == SQLITE_OK || database_explain(db, code, error);
}
