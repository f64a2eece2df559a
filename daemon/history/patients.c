/* A patient is the encounters that share a number, whatever its case. The name and date of birth that were entered last
 * stand. */
#include "db/database.h"
#include "db/encounters.h"
#include "event/json.h"
#include "history/rows.h"
#include "history/tachograms.h"

enum { DEFAULT_PATIENTS = 200 };

#define SQL_LAST_ENTERED(column)                                                                                   \
    "(SELECT " column " FROM encounter WHERE patient_id IN (SELECT value FROM json_each(p.spellings)) AND " column \
    " IS NOT NULL" SQL_LAST_IDENTIFIED_FIRST " LIMIT 1)"

enum history_status history_patients(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    static const char FOUND[] = "HAVING max(number IN (SELECT patient_id FROM " SQL_FOUND "))";
    struct history_query limited = *query;
    limited.limit = query->limit ? query->limit : DEFAULT_PATIENTS;
    rows_define_search(db, query);
    sqlite3_stmt *rows = rows_prepare(
        db, &limited, NULL,
        "SELECT json_object('id', " SQL_LAST_ENTERED("patient_id") ", 'name', " SQL_LAST_ENTERED(
            "patient_name") ", 'born', " SQL_LAST_ENTERED("patient_born") ", 'encounters', p.count, 'treatments',"
                                                                          " (SELECT count(DISTINCT coalesce(treatment, "
                                                                          "id)) FROM encounter"
                                                                          "  WHERE patient_id IN (SELECT value FROM "
                                                                          "json_each(p.spellings))), 'last_start', "
                                                                          "round(p.last, 3))"
                                                                          " FROM (SELECT json_group_array(number) AS "
                                                                          "spellings, sum(count) AS count, max(last) "
                                                                          "AS last"
                                                                          "  FROM (SELECT patient_id AS number, "
                                                                          "count(*) AS count, max(start) AS last FROM "
                                                                          "encounter"
                                                                          "   WHERE patient_id IS NOT NULL GROUP BY "
                                                                          "patient_id)"
                                                                          "  GROUP BY number_key(number) %s ORDER BY "
                                                                          "last DESC LIMIT :limit) AS p ORDER BY "
                                                                          "p.last DESC",
        query->search ? FOUND : "");
    return rows_write_list(db, rows, out, error);
}

int64_t history_latest_encounter(sqlite3 *db, const char *patient)
{
    return database_integer(db, 0, "SELECT id FROM encounter WHERE " SQL_OF_PATIENT("?1") " ORDER BY start DESC", "s",
                            patient);
}

enum history_status history_patient(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    struct patient patient;
    if (!patient_load(db, query->patient, 0, &patient))
        return rows_finish(db, NULL, error);
    if (!patient.id[0]) {
        error_set(error, "no patient has that number");
        return HISTORY_NOT_FOUND;
    }
    char identity[8 * sizeof patient];
    struct json_writer w = jw_start(identity, sizeof identity);
    patient_write(NULL, &patient, &w);
    fwrite(identity, 1, w.length - 1, out); /* without its closing brace */
    fputs(",\"encounters\":", out);
    enum history_status status = history_encounters(db, query, out, error);
    if (status != HISTORY_OK)
        return status;
    fputs(",\"turbulence\":", out);
    status = tachograms_write_pooled(db, query, out, error);
    fputc('}', out);
    return status;
}
