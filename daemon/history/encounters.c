#include "history/rows.h"

#include "db/database.h"
#include "db/encounters.h"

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

/* Arguments for json_object, all but the start. */
#define SQL_MEMBERS                                                                                              \
    "'encounter', id, 'treatment', coalesce(treatment, id), 'bed', bed, 'end', round(end, 3), 'patient', "       \
    "json(patient),"                                                                                             \
    " 'paced', json(iif(paced, 'true', 'false')), 'usual_wide_qrs', json(iif(usual_wide_qrs, 'true', 'false'))," \
    " 'known_af', json(iif(known_af, 'true', 'false')),"                                                         \
    " 'cuff_on_probe_arm', json(iif(cuff_on_probe_arm, 'true', 'false')),"                                       \
    " 'identified', round(identified, 3), 'limits', json(limits), 'notices', json(notices),"                     \
    " 'follows', json((SELECT json_object('encounter', id, 'patient', json(patient),"                            \
    "  'paced', json(iif(paced, 'true', 'false'))) FROM known WHERE id = e.follows))"

#define SQL_SPANS(condition)                                                                                        \
    "SELECT json_group_array(json_object('encounter', id, 'bed', bed, 'start', round(start, 3), 'end', round(end, " \
    "3)))"                                                                                                          \
    " FROM (SELECT * FROM encounter WHERE " condition " ORDER BY start, id)"
#define SQL_TREATMENT SQL_IN_TREATMENT(SQL_TREATMENT_OF(":encounter"))

static const char PARTS[] = SQL_SPANS(SQL_TREATMENT);
static const char UNCONFIRMED[] = SQL_SPANS("follows IN (SELECT id FROM encounter WHERE " SQL_TREATMENT ")");

static const char NOTES[] =
    "SELECT json_group_array(json_object('type', 'note', 't', t, 'id', id, 'kind', kind, 'by', by,"
    " 'systolic', systolic, 'diastolic', diastolic, 'text', text)) FROM (SELECT n.*, round(start + at_ms / 1000.0, 3) "
    "AS t"
    " FROM (" SQL_ASKED_FOR ") AS p CROSS JOIN note AS n ON n.encounter = p.id ORDER BY t, n.id)";

static const char ALERT_COUNTS[] = "SELECT json_object('high', count(*) FILTER (WHERE priority = 'high'),"
                                   " 'medium', count(*) FILTER (WHERE priority = 'medium'),"
                                   " 'low', count(*) FILTER (WHERE priority = 'low'))"
                                   " FROM (" SQL_ASKED_FOR ") AS p CROSS JOIN alert ON encounter = p.id";

static enum history_status refuse_unknown(int64_t encounter, struct error *error)
{
    error_set(error, "there is no encounter %lld", (long long)encounter);
    return HISTORY_NOT_FOUND;
}

static struct history_span span_of(sqlite3_stmt *row)
{
    return (struct history_span){sqlite3_column_int64(row, 0), database_number(row, 1), database_number(row, 2)};
}

enum history_status history_find_encounter(sqlite3 *db, int64_t encounter, struct history_span *span,
                                           struct error *error)
{
    sqlite3_stmt *row = database_query(db, "SELECT id, start, end FROM encounter WHERE id = ?1", "i", encounter);
    *span = sqlite3_step(row) == SQLITE_ROW ? span_of(row) : (struct history_span){0};
    enum history_status status = rows_finish(db, row, error);
    return status != HISTORY_OK || span->encounter ? status : refuse_unknown(encounter, error);
}

enum history_status rows_find_parts(sqlite3 *db, const struct history_query *query, struct history_parts *parts,
                                    struct error *error)
{
    sqlite3_stmt *rows = rows_prepare(
        db, query, NULL, "SELECT * FROM (SELECT * FROM (%s) ORDER BY start DESC, id DESC LIMIT %d) ORDER BY start, id",
        SQL_ASKED_FOR, HISTORY_MOST_PARTS);
    for (parts->count = 0; sqlite3_step(rows) == SQLITE_ROW;)
        parts->each[parts->count++] = span_of(rows);
    enum history_status status = rows_finish(db, rows, error);
    return status != HISTORY_OK || parts->count ? status : refuse_unknown(query->encounter, error);
}

enum history_status history_encounters(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    static const char FOUND[] = "AND (ifnull(patient_id, ''), ifnull(patient_name, '')) IN"
                                " (SELECT ifnull(patient_id, ''), ifnull(patient_name, '') FROM " SQL_FOUND ")";
    struct history_query limited = *query;
    limited.limit = query->limit ? query->limit : DEFAULT_ENCOUNTERS;
    rows_define_search(db, query);
    /* The inner query chooses, so that results are fetched only for the encounters that are listed. */
    sqlite3_stmt *rows =
        rows_prepare(db, &limited, NULL,
                     SQL_WITH_PATIENTS
                     "SELECT json_object(%s, 'start', round(start, 3), 'totals', " SQL_LATEST
                     ", 'turbulence', " SQL_LATEST_OF_BOTH ") FROM known AS e WHERE id IN (SELECT id FROM encounter"
                     " WHERE start <= :to AND (end IS NULL OR end >= :from) %s %s %s ORDER BY start DESC LIMIT :limit)"
                     " ORDER BY start DESC, id DESC",
                     SQL_MEMBERS, "totals", "turbulence", query->patient ? "AND " SQL_OF_PATIENT(":patient") : "",
                     query->bed ? "AND bed = :bed" : "", query->search ? FOUND : "");
    return rows_write_list(db, rows, out, error);
}

/* A treatment is listed as its last encounter, which holds the results of all, with the start of its first. */
enum history_status history_encounter(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    struct history_parts parts;
    enum history_status status = rows_find_parts(db, query, &parts, error);
    if (status != HISTORY_OK)
        return status;
    sqlite3_stmt *row = rows_prepare(
        db, query, &parts.each[0],
        SQL_WITH_PATIENTS
        "SELECT json_object(%s, 'start', round(:start, 3), 'parts', json((%s)), 'unconfirmed', json((%s)),"
        " 'notes', json((%s)), 'alert_counts', json((%s)), 'totals', " SQL_LATEST ", 'agreement', " SQL_LATEST
        ", 'turbulence', " SQL_LATEST_OF_BOTH ", 'rhythm', " SQL_LATEST_OF_BOTH ", 'indices', " SQL_LATEST_OF_BOTH
        ", 'teaching', json_remove(" SQL_LATEST
        ", '$.learned')) FROM known AS e WHERE id = (SELECT id FROM (%s)" SQL_LAST_ENDED_FIRST " LIMIT 1)",
        SQL_MEMBERS, PARTS, UNCONFIRMED, NOTES, ALERT_COUNTS, "totals", "agreement", "turbulence", "rhythm", "indices",
        "teaching", SQL_ASKED_FOR);
    return rows_write_one(db, row, out, error);
}
