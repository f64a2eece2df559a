#include "history/rows.h"

#include "db/database.h"

enum { DEFAULT_ENCOUNTERS = 200 };

#define SQL_WITH_PATIENTS                                                                                           \
    "WITH known AS NOT MATERIALIZED (SELECT *, iif(coalesce(patient_id, patient_name, patient_born) IS NULL, NULL," \
    " json_object('id', patient_id, 'name', patient_name, 'born', patient_born)) AS patient FROM encounter) "

/* These take the event's type as a format argument, and the encounter from the row named `e`. */
#define SQL_DATED_LATEST                                                                              \
    "(SELECT source, json_set(event, '$.t', round(e.start + at_ms / 1000.0, 3)) AS dated FROM latest" \
    " WHERE encounter = e.id AND type = '%s')"
#define SQL_LATEST "json((SELECT dated FROM " SQL_DATED_LATEST "))"
#define SQL_LATEST_OF_BOTH                                                            \
    "json((SELECT json_object('ecg', json(max(dated) FILTER (WHERE source = 'ecg'))," \
    " 'ppg', json(max(dated) FILTER (WHERE source = 'ppg'))) FROM " SQL_DATED_LATEST "))"

/* Arguments for json_object. */
#define SQL_MEMBERS                                                                                          \
    "'encounter', id, 'bed', bed, 'start', round(start, 3), 'end', round(end, 3), 'patient', json(patient)," \
    " 'paced', json(iif(paced, 'true', 'false')), 'limits', json(limits),"                                   \
    " 'follows', json((SELECT json_object('encounter', id, 'patient', json(patient),"                        \
    "  'paced', json(iif(paced, 'true', 'false'))) FROM known WHERE id = e.follows))"

static const char NOTES[] =
    "SELECT json_group_array(json_object('type', 'note', 't', round(e.start + at_ms / 1000.0, 3), 'id', id,"
    " 'kind', kind, 'by', by, 'systolic', systolic, 'diastolic', diastolic, 'text', text))"
    " FROM (SELECT * FROM note WHERE encounter = :encounter ORDER BY at_ms, id)";

static const char ALERT_COUNTS[] = "SELECT json_object('high', count(*) FILTER (WHERE priority = 'high'),"
                                   " 'medium', count(*) FILTER (WHERE priority = 'medium'),"
                                   " 'low', count(*) FILTER (WHERE priority = 'low'))"
                                   " FROM alert WHERE encounter = :encounter";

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

char *history_encounter_event(sqlite3 *db, int64_t encounter)
{
    return database_text(db,
                         SQL_WITH_PATIENTS "SELECT json_object('type', 'encounter', 't', NULL, " SQL_MEMBERS
                                           ") FROM known AS e WHERE id = ?1",
                         "i", encounter);
}

enum history_status history_encounters(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    static const char FOUND[] = "AND (ifnull(patient_id, ''), ifnull(patient_name, '')) IN"
                                " (SELECT ifnull(patient_id, ''), ifnull(patient_name, '') FROM " SQL_FOUND ")";
    struct history_query limited = *query;
    limited.limit = query->limit ? query->limit : DEFAULT_ENCOUNTERS;
    rows_define_search(db, query);
    sqlite3_stmt *rows = rows_prepare(
        db, &limited, NULL,
        SQL_WITH_PATIENTS
        "SELECT json_object(%s, 'totals', " SQL_LATEST ", 'turbulence', " SQL_LATEST_OF_BOTH ") FROM known AS e"
        " WHERE start <= :to AND (end IS NULL OR end >= :from) %s %s %s ORDER BY start DESC LIMIT :limit",
        SQL_MEMBERS, "totals", "turbulence", query->patient ? "AND patient_id = :patient" : "",
        query->bed ? "AND bed = :bed" : "", query->search ? FOUND : "");
    return rows_write_list(db, rows, out, error);
}

enum history_status history_encounter(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    struct history_span span;
    enum history_status status = history_find_encounter(db, query->encounter, &span, error);
    if (status != HISTORY_OK)
        return status;
    sqlite3_stmt *row = rows_prepare(
        db, query, NULL,
        SQL_WITH_PATIENTS
        "SELECT json_object(%s, 'notes', json((%s)), 'alert_counts', json((%s)),"
        " 'totals', " SQL_LATEST ", 'agreement', " SQL_LATEST ", 'turbulence', " SQL_LATEST_OF_BOTH ","
        " 'rhythm', " SQL_LATEST_OF_BOTH ", 'indices', " SQL_LATEST_OF_BOTH " ) FROM known AS e WHERE id = :encounter",
        SQL_MEMBERS, NOTES, ALERT_COUNTS, "totals", "agreement", "turbulence", "rhythm", "indices");
    return rows_write_one(db, row, out, error);
}
