#include "history/encounter_sql.h"

#include "store/database.h"

enum { DEFAULT_ENCOUNTERS = 200 };

#define SQL_ALERT_COUNT(priority) "'" priority "', count(*) FILTER (WHERE priority = '" priority "')"

enum history_status history_find_encounter(sqlite3 *db, int64_t encounter, struct history_span *span,
                                           struct error *error)
{
    sqlite3_stmt *row = database_query(db, "SELECT start, end FROM encounter WHERE id = ?1", "i", encounter);
    bool found = sqlite3_step(row) == SQLITE_ROW;
    *span = found ? (struct history_span){rows_number(row, 0), rows_number(row, 1)} : (struct history_span){0};
    enum history_status status = rows_finish(db, row, error);
    if (status != HISTORY_OK || found)
        return status;
    error_set(error, "there is no encounter %lld", (long long)encounter);
    return HISTORY_NOT_FOUND;
}

enum history_status history_encounters(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    struct history_query limited = *query;
    limited.limit = query->limit ? query->limit : DEFAULT_ENCOUNTERS;
    rows_define_search(db, query);
    sqlite3_stmt *rows =
        rows_prepare(db, &limited, NULL,
                     "SELECT json_object(" SQL_ENCOUNTER_MEMBERS ") FROM encounter AS e"
                     " WHERE start <= :to AND (end IS NULL OR end >= :from) %s %s %s ORDER BY start DESC LIMIT :limit",
                     query->patient ? "AND patient_id = :patient" : "", query->bed ? "AND bed = :bed" : "",
                     query->search ? "AND matches(patient_id, patient_name)" : "");
    return rows_write_list(db, rows, out, error);
}

enum history_status history_encounter(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    static const char RESULTS[] = "'rhythm', " SQL_LATEST_OF_BOTH("rhythm") ", 'indices', " SQL_LATEST_OF_BOTH(
        "indices") ", 'agreement', " SQL_LATEST("agreement", "");
    static const char NOTES[] = "SELECT json_group_array(json_object('type', 'note', 't', " SQL_TIME(
        "e.start", "at_ms") ", 'id', id,"
                            " 'kind', kind, 'by', by, 'systolic', systolic, 'diastolic', diastolic, 'text', text))"
                            " FROM (SELECT * FROM note WHERE encounter = :encounter ORDER BY at_ms, id)";
    static const char ALERT_COUNTS[] = "SELECT json_object(" SQL_ALERT_COUNT("high") ", " SQL_ALERT_COUNT(
        "medium") ", " SQL_ALERT_COUNT("low") ") FROM alert WHERE encounter = :encounter";
    struct history_span span;
    enum history_status status = history_find_encounter(db, query->encounter, &span, error);
    if (status != HISTORY_OK)
        return status;
    sqlite3_stmt *row = rows_prepare(db, query, NULL,
                                     "SELECT json_object(" SQL_ENCOUNTER_MEMBERS ", %s, 'notes', json((%s)),"
                                     " 'alert_counts', json((%s))) FROM encounter AS e WHERE id = :encounter",
                                     RESULTS, NOTES, ALERT_COUNTS);
    return rows_write_one(db, row, out, error);
}
