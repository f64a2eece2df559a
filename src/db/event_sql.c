#include "db/event_sql.h"

#include "base/array.h"

#include <string.h>

#define MS_OF(member) "CAST(round(((?1 ->> '$." member "') - start) * 1000) AS INTEGER)"
#define T_MS MS_OF("t")
#define START_MS MS_OF("start")
#define END_MS MS_OF("end")
#define OF_ENCOUNTER " FROM encounter WHERE id = ?2"

static const char ADD_BEAT[] =
    "INSERT INTO beat_fresh SELECT id, " T_MS ", ?1 ->> '$.source' = 'ppg', ?1 ->> '$.label', ?1 ->> '$.pulse', "
    "coalesce(?1 ->> '$.after_gap', 0), round(?1 ->> '$.transit_ms')" OF_ENCOUNTER;

/* A second without any value needs no row: `gap` tells why. */
static const char ADD_NUMBERS[] =
    "INSERT INTO numbers_fresh SELECT id, " T_MS ", ?1 ->> '$.hr', ?1 ->> '$.pr', ?1 ->> '$.spo2', ?1 ->> '$.pi', "
    "?1 ->> '$.vpb_min', round(?1 ->> '$.transit_ms'), ?1 ->> '$.ecg', ?1 ->> '$.ppg'" OF_ENCOUNTER
    " AND coalesce(?1 ->> '$.hr', ?1 ->> '$.pr', ?1 ->> '$.spo2', ?1 ->> '$.vpb_min') IS NOT NULL";

static const char ADD_RESULT[] =
    "INSERT INTO result (encounter, type, source, at_ms, event) "
    "SELECT id, ?1 ->> '$.type', ?1 ->> '$.source', " T_MS ", json_remove(?1, '$.plot')" OF_ENCOUNTER
    " ON CONFLICT DO UPDATE SET event = excluded.event";

static const char SET_LATEST[] =
    "INSERT INTO latest SELECT id, ?1 ->> '$.type', coalesce(?1 ->> '$.source', ''), " T_MS ", ?1" OF_ENCOUNTER
    " ON CONFLICT DO UPDATE SET at_ms = excluded.at_ms, event = excluded.event";

/* A gap that was open when the daemon died ends where the next begins. */
static const char END_EARLIER_GAP[] =
    "UPDATE gap SET end_ms = " START_MS " FROM encounter WHERE id = ?2 AND gap.encounter = ?2 "
    "AND source = ?1 ->> '$.source' AND end_ms IS NULL AND start_ms < " START_MS " - 1";

static const char SET_GAP[] = "INSERT OR REPLACE INTO gap SELECT id, ?1 ->> '$.source', "
                              /* After a step of the clock, rounding may put the same start a millisecond away. */
                              "coalesce((SELECT start_ms FROM gap WHERE encounter = ?2 AND source = ?1 ->> '$.source' "
                              "AND start_ms BETWEEN " START_MS " - 1 AND " START_MS " + 1), " START_MS "), " END_MS
                              ", ?1 ->> '$.cause'" OF_ENCOUNTER;

static const char SET_ALERT[] =
    "INSERT INTO alert VALUES (?1 ->> '$.id', nullif(?2, 0), ?1 ->> '$.bed', ?1 ->> '$.kind', ?1 ->> '$.priority', "
    "?1 ->> '$.raised', ?1 ->> '$.open', ?1) ON CONFLICT DO UPDATE SET bed = excluded.bed, "
    "priority = excluded.priority, raised = excluded.raised, open = excluded.open, event = excluded.event";

static const char SET_BED[] = "INSERT OR REPLACE INTO bed VALUES (?1 ->> '$.bed', ?1)";

static const char SET_ENCOUNTER[] =
    "INSERT INTO encounter VALUES (?2, ?1 ->> '$.bed', ?1 ->> '$.start', ?1 ->> '$.end', ?1 ->> '$.patient.id', "
    "?1 ->> '$.patient.name', ?1 ->> '$.patient.born', ?1 ->> '$.paced', ?1 ->> '$.follows.encounter', "
    "?1 -> '$.limits') ON CONFLICT DO UPDATE SET bed = excluded.bed, start = excluded.start, end = excluded.end, "
    "patient_id = excluded.patient_id, patient_name = excluded.patient_name, patient_born = excluded.patient_born, "
    "paced = excluded.paced, follows = excluded.follows, limits = excluded.limits";

static const char ADD_NOTE[] =
    "INSERT OR REPLACE INTO note SELECT ?1 ->> '$.id', id, " T_MS ", ?1 ->> '$.kind', ?1 ->> '$.by', "
    "?1 ->> '$.systolic', ?1 ->> '$.diastolic', ?1 ->> '$.text'" OF_ENCOUNTER;

static const char ADD_AUDIT[] =
    "INSERT INTO audit (t, user, action, bed, encounter, detail) "
    "VALUES (?1 ->> '$.t', ?1 ->> '$.user', ?1 ->> '$.action', ?1 ->> '$.bed', nullif(?2, 0), ?1 ->> '$.detail')";

static const struct {
    const char *type;
    const char *statements[3];
} RECIPES[] = {
    {"beat", {ADD_BEAT}},
    {"numbers", {ADD_NUMBERS}},
    {"rhythm", {ADD_RESULT, SET_LATEST}},
    {"tachogram", {ADD_RESULT}},
    {"turbulence", {ADD_RESULT, SET_LATEST}},
    {"agreement", {SET_LATEST}},
    {"indices", {ADD_RESULT, SET_LATEST}},
    {"totals", {SET_LATEST}},
    {"gap", {END_EARLIER_GAP, SET_GAP}},
    {"alert", {SET_ALERT}},
    {"bed", {SET_BED}},
    {"encounter", {SET_ENCOUNTER}},
    {"note", {ADD_NOTE}},
    {"audit", {ADD_AUDIT}},
};

const char *const *event_sql(const char *type)
{
    for (size_t i = 0; i < COUNT_OF(RECIPES); i++)
        if (strcmp(type, RECIPES[i].type) == 0)
            return RECIPES[i].statements;
    return NULL;
}

int file_fresh_rows(sqlite3 *db)
{
    return sqlite3_exec(
        db,
        "INSERT OR IGNORE INTO beat_filed SELECT * FROM beat_fresh ORDER BY encounter, at_ms;"
        "INSERT OR IGNORE INTO numbers_filed SELECT * FROM numbers_fresh ORDER BY encounter, at_ms;"
        "INSERT OR REPLACE INTO trend SELECT n.encounter, at_ms / 60000 * 60000 AS minute_ms, round(avg(hr), 1), "
        "round(avg(pr), 1), round(avg(spo2), 1), round(avg(pi), 2), round(avg(vpb_min), 1), round(avg(transit_ms)), "
        "min(coalesce(hr, pr)), max(coalesce(hr, pr)), min(spo2) "
        "FROM (SELECT encounter, min(at_ms) / 60000 * 60000 AS from_ms FROM numbers_fresh GROUP BY encounter) AS "
        "touched "
        "CROSS JOIN numbers_filed AS n ON n.encounter = touched.encounter AND at_ms >= from_ms "
        "GROUP BY n.encounter, minute_ms;"
        "DELETE FROM beat_fresh; DELETE FROM numbers_fresh",
        NULL, NULL, NULL);
}
