#include "db/erase.h"

#include "db/database.h"
#include "db/encounters.h"
#include "db/retention.h"

#include <stdlib.h>

enum { PAUSE_MS = 5, CHECKPOINT_TRIES = 10 };

#define SUBJECT "(SELECT id FROM encounter WHERE " SQL_OF_PATIENT("?1") " OR id = ?2)"

sqlite3_stmt *erase_list(sqlite3 *db, const struct erase_subject *subject)
{
    return database_query(db,
                          "SELECT id, bed, datetime(start, 'unixepoch', 'localtime'), "
                          "datetime(end, 'unixepoch', 'localtime') FROM encounter WHERE id IN " SUBJECT
                          " ORDER BY start",
                          "si", subject->patient, subject->encounter);
}

bool erase_is_possible(sqlite3 *db, const struct erase_subject *subject, struct error *error)
{
    char *bed =
        database_text(db,
                      "SELECT name FROM bed WHERE event ->> 'state' <> 'removed' AND (event ->> 'encounter' IN " SUBJECT
                      " OR coalesce(event ->> '$.follows.encounter', event ->> '$.expects.encounter') IN " SUBJECT ")",
                      "si", subject->patient, subject->encounter);
    if (bed)
        error_set(error,
                  "bed %s still has this patient, or asks whether they have come back. Discharge or answer there first",
                  bed);
    else if ((bed = database_text(db, "SELECT bed FROM alert WHERE open AND encounter IN " SUBJECT, "si",
                                  subject->patient, subject->encounter)))
        error_set(error, "bed %s still shows an alert of this patient. Acknowledge it first", bed);
    free(bed);
    return bed == NULL;
}

/* Removes the name from rows outside the patient's own encounters. */
static bool erase_mentions(sqlite3 *db, const struct erase_subject *subject)
{
    static const char *const STATEMENTS[] = {
        "DELETE FROM outbox WHERE encounter IN " SUBJECT " OR same_number(message ->> '$.patient.id', ?1)",
        "UPDATE outbox SET message = json_replace(message, '$.follows', NULL, '$.expects', NULL) "
        "WHERE coalesce(message ->> '$.follows.encounter', message ->> '$.expects.encounter') IN " SUBJECT,
        "DELETE FROM bed WHERE event ->> 'state' = 'removed' AND (event ->> 'encounter' IN " SUBJECT
        " OR coalesce(event ->> '$.follows.encounter', event ->> '$.expects.encounter') IN " SUBJECT ")",
        "UPDATE audit SET detail = NULL WHERE json_valid(detail) AND (same_number(detail ->> '$.patient.id', ?1) "
        "OR same_number(detail ->> '$.patient', ?1)) OR encounter = ?2",
        NULL};
    for (const char *const *sql = STATEMENTS; *sql; sql++)
        if (!database_run(db, *sql, "si", subject->patient, subject->encounter))
            return false;
    return true;
}

static bool erase_encounter(sqlite3 *db, int64_t encounter)
{
    enum retention_step step = RETENTION_MORE;
    while (step == RETENTION_MORE) {
        sqlite3_sleep(PAUSE_MS); /* let the daemon write */
        if (!database_run(db, "BEGIN IMMEDIATE", ""))
            return false;
        step = retention_remove_encounter(db, encounter);
        if (step == RETENTION_FAILED || !database_run(db, "COMMIT", ""))
            return false;
    }
    return true;
}

bool erase(sqlite3 *db, const struct erase_subject *subject, struct error *error)
{
    int64_t encounter = 0;
    bool going = erase_mentions(db, subject);
    while (going && (encounter = database_integer(db, -1, "SELECT coalesce(min(id), 0) FROM " SUBJECT, "si",
                                                  subject->patient, subject->encounter)) > 0)
        going = erase_encounter(db, encounter);
    return (going && encounter == 0) || database_explain(db, sqlite3_errcode(db), error);
}

bool erase_log(sqlite3 *db, struct error *error)
{
    for (int i = 0; i < CHECKPOINT_TRIES; i++) {
        if (sqlite3_wal_checkpoint_v2(db, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL) == SQLITE_OK)
            return true;
        sqlite3_sleep(100 * PAUSE_MS);
    }
    return error_set(error,
                     "the patient is erased, but another program is reading %s, so traces stay in its -wal "
                     "file until hrtd next stops",
                     sqlite3_db_filename(db, "main"));
}
