#include "db/encounters.h"

#include "db/database.h"
#include "encounter/encounter.h"
#include "event/json.h"
#include "event/json_members.h"

#include <stdlib.h>

#define SELECT_ENCOUNTER                                                                                           \
    "SELECT id, coalesce(treatment, id), start, end, identified, patient_id, patient_name, patient_born, limits, " \
    "notices, follows, bed, paced, usual_wide_qrs, known_af, cuff_on_probe_arm FROM encounter WHERE "
enum { FIRST_FLAG_COLUMN = 12 };

static void copy_column(char *out, size_t capacity, sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    text_copy(out, capacity, text ? text : "");
}

static json_t *parse_column(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? json_loads(text, 0, NULL) : NULL;
}

static void read_patient(sqlite3_stmt *row, int first_column, struct patient *patient)
{
    copy_column(patient->id, sizeof patient->id, row, first_column);
    copy_column(patient->name, sizeof patient->name, row, first_column + 1);
    copy_column(patient->born, sizeof patient->born, row, first_column + 2);
}

/* Of `follows`, only the id. */
static void read_row(sqlite3_stmt *row, struct stored_encounter *stored)
{
    struct encounter *encounter = &stored->encounter;
    *encounter = (struct encounter){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
                                    database_number(row, 2),      database_number(row, 3),
                                    database_number(row, 4),      .follows.encounter = sqlite3_column_int64(row, 10)};
    read_patient(row, 5, &encounter->patient);
    json_t *limits = parse_column(row, 8), *notices = parse_column(row, 9);
    own_limits_read(limits, &encounter->limits);
    own_notices_read(notices, &encounter->limits);
    json_decref(limits);
    json_decref(notices);
    copy_column(stored->bed, sizeof stored->bed, row, 11);
    for (int i = 0; i < PATIENT_FLAG_COUNT; i++)
        patient_flag_set(&encounter->flags, (size_t)i, sqlite3_column_int(row, FIRST_FLAG_COLUMN + i));
}

static bool load_row(sqlite3 *db, int64_t id, struct stored_encounter *stored)
{
    sqlite3_stmt *row = database_query(db, SELECT_ENCOUNTER "id = ?1", "i", id);
    *stored = (struct stored_encounter){0};
    if (sqlite3_step(row) == SQLITE_ROW)
        read_row(row, stored);
    return database_finish(row);
}

static bool load_follows(sqlite3 *db, struct encounter *encounter)
{
    struct stored_encounter earlier;
    if (!encounter->follows.encounter)
        return true;
    if (!load_row(db, encounter->follows.encounter, &earlier))
        return false;
    encounter->follows = encounter_as_earlier(&earlier.encounter);
    return true;
}

bool encounter_load(sqlite3 *db, int64_t id, struct stored_encounter *stored)
{
    return load_row(db, id, stored) && load_follows(db, &stored->encounter);
}

static bool load_treatments(sqlite3 *db, int64_t treatment, int64_t other, struct encounter_list *loaded)
{
    sqlite3_stmt *rows =
        database_query(db, SELECT_ENCOUNTER SQL_IN_TREATMENT("?1") " OR " SQL_IN_TREATMENT("?2") SQL_LAST_ENDED_FIRST,
                       "ii", treatment, other);
    bool ok = true;
    *loaded = (struct encounter_list){0};
    while (ok && sqlite3_step(rows) == SQLITE_ROW) {
        struct stored_encounter *more = reallocarray(loaded->each, loaded->count + 1, sizeof *more);
        if (more) {
            loaded->each = more;
            read_row(rows, &more[loaded->count]);
        }
        ok = more && load_follows(db, &more[loaded->count++].encounter);
    }
    return database_finish(rows) && ok;
}

bool treatment_load(sqlite3 *db, int64_t treatment, struct encounter_list *loaded)
{
    return load_treatments(db, treatment, 0, loaded);
}

bool related_encounters_load(sqlite3 *db, const struct encounter *encounter, struct encounter_list *loaded)
{
    return load_treatments(db, encounter->treatment, encounter->follows.treatment, loaded);
}

static int by_time(const void *a, const void *b)
{
    double first_s = ((const struct tachogram *)a)->t_s, second_s = ((const struct tachogram *)b)->t_s;
    return (first_s > second_s) - (first_s < second_s);
}

static bool add_totals(sqlite3 *db, int64_t encounter, struct totals *totals)
{
    sqlite3_stmt *row =
        database_query(db, "SELECT event FROM latest WHERE encounter = ?1 AND type = 'totals'", "i", encounter);
    json_t *object = sqlite3_step(row) == SQLITE_ROW ? parse_column(row, 0) : NULL;
    struct parsed_event parsed;
    if (event_read(object, &parsed) && parsed.event.type == EVENT_TOTALS)
        totals_add(totals, &parsed.event.totals->encounter, 1);
    json_decref(object);
    return database_finish(row);
}

bool results_load(sqlite3 *db, int64_t encounter, struct stored_results *results)
{
#define TACHOGRAMS " result WHERE encounter = ?1 AND type = 'tachogram'"
    int64_t count = database_integer(db, -1, "SELECT count(*) FROM" TACHOGRAMS, "i", encounter);
    size_t capacity = results->tachogram_count + (size_t)count;
    struct tachogram *all = count < 0 ? NULL : reallocarray(results->tachograms, capacity + 1, sizeof *all);
    if (!all)
        return false;
    results->tachograms = all;
    /* The column has the time, since the event's own is out of date after a step of the clock. */
    sqlite3_stmt *rows = database_query(
        db,
        "SELECT event, (SELECT start FROM encounter WHERE id = ?1) + at_ms / 1000.0 FROM" TACHOGRAMS " ORDER BY at_ms",
        "i", encounter);
    while (results->tachogram_count < capacity && sqlite3_step(rows) == SQLITE_ROW) {
        json_t *object = parse_column(rows, 0);
        if (tachogram_read(object, &all[results->tachogram_count]))
            all[results->tachogram_count++].t_s = database_number(rows, 1);
        json_decref(object);
    }
    qsort(all, results->tachogram_count, sizeof *all, by_time);
    return database_finish(rows) && add_totals(db, encounter, &results->totals);
}

bool results_load_others(sqlite3 *db, int64_t treatment, int64_t left_out, struct stored_results *results)
{
    sqlite3_stmt *rows = database_query(db, "SELECT id FROM encounter WHERE " SQL_IN_TREATMENT("?1") " AND id <> ?2",
                                        "ii", treatment, left_out);
    bool ok = true;
    while (ok && sqlite3_step(rows) == SQLITE_ROW)
        ok = results_load(db, sqlite3_column_int64(rows, 0), results);
    return database_finish(rows) && ok;
}

bool teaching_load(sqlite3 *db, const struct teaching_request *request, struct stored_teaching *stored)
{
    sqlite3_stmt *row = database_query(
        db,
        "SELECT event, id, start + at_ms / 1000.0 AS t FROM encounter CROSS JOIN latest ON latest.encounter = id "
        "WHERE " SQL_SAME_PATIENT_AS("?1") " AND (?2 OR id <> ?1) AND type = 'teaching' "
                                           "AND event -> 'learned' IS NOT NULL ORDER BY t DESC LIMIT 1",
        "ii", request->encounter, (int64_t)request->own_too);
    json_t *object = sqlite3_step(row) == SQLITE_ROW ? parse_column(row, 0) : NULL;
    struct parsed_event parsed;
    *stored = (struct stored_teaching){0};
    if (event_read(object, &parsed) && parsed.event.type == EVENT_TEACHING)
        *stored =
            (struct stored_teaching){sqlite3_column_int64(row, 1), database_number(row, 2), *parsed.event.teaching};
    json_decref(object);
    return database_finish(row);
}

bool patient_load(sqlite3 *db, const char *number, int64_t treatment_left_out, struct patient *known)
{
    sqlite3_stmt *rows =
        database_query(db,
                       "SELECT patient_id, patient_name, patient_born FROM encounter WHERE " SQL_OF_PATIENT(
                           "?1") " AND coalesce(treatment, id) <> ?2" SQL_LAST_IDENTIFIED_FIRST,
                       "si", number, treatment_left_out);
    *known = (struct patient){0};
    while ((!known->name[0] || !known->born[0]) && sqlite3_step(rows) == SQLITE_ROW) {
        struct patient entered;
        read_patient(rows, 0, &entered);
        if (!known->id[0])
            *known = entered;
        if (!known->name[0])
            memcpy(known->name, entered.name, sizeof known->name);
        if (!known->born[0])
            memcpy(known->born, entered.born, sizeof known->born);
    }
    return database_finish(rows);
}
