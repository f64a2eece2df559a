/* What the queries of this folder share. */
#pragma once

#include "db/database.h"
#include "db/encounters.h"
#include "history/history.h"

/* Formats the SQL, which must take no text from a user, and binds whichever of these it names: :encounter, :from, :to,
 * :limit, :unit, :bed, :kind, :patient, :search, :label, :source, :type and :whole_treatment, and given a span, its
 * :encounter, :start, :from_ms and :to_ms. Missing times are far off, and other missing values null. The result is NULL
 * on failure, which the calls below accept. */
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

/* The bed in this column is now, or was last, in :unit, as bus_unit names it. */
#define SQL_IN_UNIT(column) \
    column " IN (SELECT name FROM bed WHERE coalesce(bed.event ->> 'unit', bed.event ->> 'node', '-') = :unit)"

/* The id, start and end of the encounter that is asked for, or of all in its treatment. */
#define SQL_ASKED_FOR                                                                        \
    "SELECT id, start, end FROM encounter WHERE id = :encounter UNION SELECT id, start, end" \
    " FROM encounter WHERE :whole_treatment AND " SQL_IN_TREATMENT(SQL_TREATMENT_OF(":encounter"))

/* The same, oldest first. Of a treatment with more gaps than this, the latest encounters are read. */
enum { HISTORY_MOST_PARTS = 256 };
struct history_parts {
    struct history_span each[HISTORY_MOST_PARTS];
    size_t count;
};
enum history_status rows_find_parts(sqlite3 *db, const struct history_query *query, struct history_parts *parts,
                                    struct error *error);

/* A list that is read from each encounter that is asked for. */
struct merged_list {
    /* Its rows, in the query's order. The first column is the time in ms since that encounter's start. */
    sqlite3_stmt *(*prepare)(sqlite3 *db, const struct history_query *query, const struct history_span *span);
    void (*write)(sqlite3_stmt *row, const struct history_span *span, FILE *out);
};
/* Writes the rows of all the encounters as one list in order of time, up to the query's limit. */
enum history_status rows_write_merged(sqlite3 *db, const struct history_query *query, const struct merged_list *list,
                                      FILE *out, struct error *error);

/* Defines the SQL function matches(number, name) for query->search, until the next such call. */
void rows_define_search(sqlite3 *db, const struct history_query *query);
/* After that, the numbers and names that match. Each spelling is folded once, however many treatments bear it. */
#define SQL_FOUND                                                                              \
    "(WITH spelling AS MATERIALIZED (SELECT DISTINCT patient_id, patient_name FROM encounter)" \
    " SELECT * FROM spelling WHERE matches(patient_id, patient_name))"
