/* A patient is the encounters that share a number. The latest name and date of birth that were given stand. */
#include "db/database.h"
#include "history/rows.h"
#include "history/tachograms.h"
#include "util/memory.h"

enum { DEFAULT_PATIENTS = 200 };

/* Arguments for json_object, given the number as p.id. */
#define SQL_IDENTITY                                                                       \
    "'id', p.id, 'name', (SELECT patient_name FROM encounter"                              \
    "  WHERE patient_id = p.id AND patient_name IS NOT NULL ORDER BY start DESC LIMIT 1)," \
    " 'born', (SELECT patient_born FROM encounter"                                         \
    "  WHERE patient_id = p.id AND patient_born IS NOT NULL ORDER BY start DESC LIMIT 1)"

enum history_status history_patients(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    static const char FOUND[] = "IN (SELECT patient_id FROM " SQL_FOUND ")";
    struct history_query limited = *query;
    limited.limit = query->limit ? query->limit : DEFAULT_PATIENTS;
    rows_define_search(db, query);
    sqlite3_stmt *rows =
        rows_prepare(db, &limited, NULL,
                     "SELECT json_object(" SQL_IDENTITY ", 'encounters', p.count, 'last_start', round(p.last, 3))"
                     " FROM (SELECT patient_id AS id, count(*) AS count, max(start) AS last FROM encounter"
                     "  WHERE patient_id %s GROUP BY patient_id ORDER BY last DESC LIMIT :limit) AS p"
                     " ORDER BY p.last DESC",
                     query->search ? FOUND : "IS NOT NULL");
    return rows_write_list(db, rows, out, error);
}

int64_t history_latest_encounter(sqlite3 *db, const char *patient)
{
    return database_integer(db, 0, "SELECT id FROM encounter WHERE patient_id = ?1 ORDER BY start DESC", "s", patient);
}

/* The caller frees `*identity`, a JSON object. */
static enum history_status find_patient(sqlite3 *db, const struct history_query *query, char **identity,
                                        struct error *error)
{
    sqlite3_stmt *row =
        rows_prepare(db, query, NULL,
                     "SELECT json_object(" SQL_IDENTITY ") FROM"
                     " (SELECT patient_id AS id FROM encounter WHERE patient_id = :patient LIMIT 1) AS p");
    *identity = sqlite3_step(row) == SQLITE_ROW ? copy_text(rows_text(row, 0)) : NULL;
    if (rows_finish(db, row, error) != HISTORY_OK)
        return HISTORY_FAILED;
    if (*identity)
        return HISTORY_OK;
    error_set(error, "no patient has that number");
    return HISTORY_NOT_FOUND;
}

enum history_status history_patient(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    char *identity;
    enum history_status status = find_patient(db, query, &identity, error);
    if (status == HISTORY_OK) {
        fwrite(identity, 1, strlen(identity) - 1, out); /* without its closing brace */
        fputs(",\"encounters\":", out);
        status = history_encounters(db, query, out, error);
    }
    free(identity);
    if (status != HISTORY_OK)
        return status;
    fputs(",\"turbulence\":", out);
    status = tachograms_write_pooled(db, query, out, error);
    fputc('}', out);
    return status;
}
