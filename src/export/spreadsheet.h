/* CSV for a spreadsheet: UTF-8 with a byte-order mark, commas and CRLF. */
#pragma once

#include "base/error.h"

#include <sqlite3.h>
#include <stdio.h>

/* One cell, without a separator. Text that a spreadsheet would run as a formula, or would turn into a number or a date,
 * gets an apostrophe before it. NULL is an empty cell. */
void spreadsheet_text(FILE *out, const char *text);
/* A whole file: the query's column names, then its rows. Finalizes the statement, which may be NULL after a failure. */
bool spreadsheet_write(sqlite3 *db, sqlite3_stmt *rows, FILE *out, struct error *error);
/* The same without the header. */
bool spreadsheet_append(sqlite3 *db, sqlite3_stmt *rows, FILE *out, struct error *error);
