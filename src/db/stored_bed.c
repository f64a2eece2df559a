#include "db/stored_bed.h"

#include "db/database.h"
#include "event/json.h"

#include <stdlib.h>

void stored_beds_each(sqlite3 *db, void (*bed)(void *context, const char *name), void *context)
{
    sqlite3_stmt *rows = database_query(
        db, "SELECT name FROM bed WHERE event ->> 'state' <> 'removed' AND event ->> 'node' IS NULL", "");
    while (sqlite3_step(rows) == SQLITE_ROW)
        bed(context, (const char *)sqlite3_column_text(rows, 0));
    sqlite3_finalize(rows);
}

/* NAN if the encounter has had no signal. */
static double load_last_signal_s(sqlite3 *db, int64_t encounter)
{
    int64_t ms = database_integer(db, -1,
                                  "SELECT start * 1000 + (SELECT max(at_ms) FROM ("
                                  "SELECT max(at_ms) AS at_ms FROM beat_filed WHERE encounter = ?1 "
                                  "UNION ALL SELECT max(at_ms) FROM numbers_filed WHERE encounter = ?1 "
                                  "UNION ALL SELECT max(at_ms) FROM beat_fresh WHERE encounter = ?1 "
                                  "UNION ALL SELECT max(at_ms) FROM numbers_fresh WHERE encounter = ?1)) "
                                  "FROM encounter WHERE id = ?1",
                                  "i", encounter);
    return ms < 0 ? NAN : (double)ms / 1000;
}

static void add_alert(sqlite3 *db, const struct alert *alert, struct stored_bed *stored)
{
    struct stored_encounter owner;
    struct stored_alert *more = reallocarray(stored->alerts, stored->alert_count + 1, sizeof *more);
    if (!more)
        return;
    stored->alerts = more;
    encounter_load(db, alert->encounter, &owner);
    more[stored->alert_count++] = (struct stored_alert){*alert, owner.encounter};
}

static void load_alerts(sqlite3 *db, const char *name, struct stored_bed *stored)
{
    sqlite3_stmt *rows = database_query(
        db, "SELECT event FROM alert INDEXED BY alert_open WHERE open AND bed = ?1 ORDER BY raised", "s", name);
    while (sqlite3_step(rows) == SQLITE_ROW) {
        json_t *object = json_loads((const char *)sqlite3_column_text(rows, 0), 0, NULL);
        struct parsed_event parsed;
        if (event_read(object, &parsed) && parsed.event.type == EVENT_ALERT)
            add_alert(db, parsed.event.alert, stored);
        json_decref(object);
    }
    sqlite3_finalize(rows);
}

static bool load_occupant(sqlite3 *db, const struct bed_status *status, struct stored_bed *stored)
{
    struct stored_encounter loaded;
    if (status->state == BED_SHOWN_STANDBY) {
        encounter_load(db, status->expects.encounter, &loaded);
        stored->expects = encounter_as_earlier(&loaded.encounter);
        return true;
    }
    if (status->state == BED_SHOWN_REMOVED || !encounter_load(db, status->encounter.id, &loaded) ||
        !loaded.encounter.id || !isnan(loaded.encounter.end_s))
        return false;
    stored->encounter = loaded.encounter;
    stored->last_signal_s = load_last_signal_s(db, loaded.encounter.id);
    results_load(db, loaded.encounter.id, &stored->own);
    results_load_others(db, loaded.encounter.treatment, loaded.encounter.id, &stored->others);
    return true;
}

bool stored_bed_load(sqlite3 *db, const char *name, struct stored_bed *stored, double *changed_s)
{
    *stored = (struct stored_bed){.last_signal_s = NAN};
    char *text = database_text(db, "SELECT event FROM bed WHERE name = ?1", "s", name);
    json_t *object = text ? json_loads(text, 0, NULL) : NULL;
    struct parsed_event parsed;
    bool known = event_read(object, &parsed) && parsed.event.type == EVENT_BED;
    bool found = known && load_occupant(db, parsed.event.status, stored);
    *changed_s = known ? fmax(parsed.event.t_s, stored->last_signal_s) : NAN;
    if (found)
        load_alerts(db, name, stored);
    json_decref(object);
    free(text);
    return found;
}

void stored_bed_release(struct stored_bed *stored)
{
    free(stored->own.tachograms);
    free(stored->others.tachograms);
    free(stored->alerts);
}
