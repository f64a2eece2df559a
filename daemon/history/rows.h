/* What the queries of this folder share. */
#pragma once

#include "history/history.h"

/* Formats the SQL, which must take no text from a user, and binds whichever of these it names: :encounter, :from, :to,
 * :limit, :bed, :patient, :search, :label, :source and :type, and given a span, :start, :from_ms and :to_ms. Missing
 * times are far off, and other missing values null. The result is NULL on failure, which the calls below accept. */
sqlite3_stmt *rows_prepare(sqlite3 *db, const struct history_query *query, const struct history_span *span,
                           const char *format, ...) __attribute__((format(printf, 4, 5)));
/* Ends the statement. */
enum history_status rows_finish(sqlite3 *db, sqlite3_stmt *rows, struct error *error);
/* Writes each row's first column, which is JSON, as a list, and ends the statement. */
enum history_status rows_write_list(sqlite3 *db, sqlite3_stmt *rows, FILE *out, struct error *error);
/* The same for one row, or null for none. */
enum history_status rows_write_one(sqlite3 *db, sqlite3_stmt *rows, FILE *out, struct error *error);

static inline const char *rows_text(sqlite3_stmt *rows, int column)
{
    return (const char *)sqlite3_column_text(rows, column);
}

/* NAN for null. */
double rows_number(sqlite3_stmt *rows, int column);

/* Defines the SQL function matches(number, name) for query->search, until the next such call. */
void rows_define_search(sqlite3 *db, const struct history_query *query);
/* After that, the numbers and names that match. Each spelling is folded once, however many treatments bear it. */
#define SQL_FOUND                                                                              \
    "(WITH spelling AS MATERIALIZED (SELECT DISTINCT patient_id, patient_name FROM encounter)" \
    " SELECT * FROM spelling WHERE matches(patient_id, patient_name))"
