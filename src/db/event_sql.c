#include "db/event_sql.h"

#include "db/clock_step_sql.h"
#include "db/encounters.h"
#include "event/json.h"

enum { LIMITS_JSON_CAPACITY = 64 * LIMIT_COUNT, NOTICES_JSON_CAPACITY = 64 * CONDITION_COUNT };

/* Every statement about an encounter's data takes the encounter as ?1 and the event's time as ?2. */
#define MS_OF(parameter) "CAST(round((" parameter " - start) * 1000) AS INTEGER)"
#define ID_AND_MS "id, " MS_OF("?2")
#define OF_ENCOUNTER " FROM encounter WHERE id = ?1"
#define OWNER_AND_TIME(event) sql_integer((event)->encounter), sql_real((event)->t_s, 3)
#define WRITE(sink, statements, ...) (sink)->write((sink)->context, SQL_WRITE(statements, __VA_ARGS__))

typedef void event_store(const struct event *event, const char *json, const struct sql_sink *sink);

static void store_beat(const struct event *event, const char *json, const struct sql_sink *sink)
{
    (void)json;
    static const char *const ADD[] = {"INSERT INTO beat_fresh SELECT " ID_AND_MS ", ?3, ?4, ?5, ?6, ?7" OF_ENCOUNTER,
                                      NULL};
    const struct beat_event *beat = event->beat;
    const char label[] = {(char)beat->label, '\0'};
    WRITE(sink, ADD, sql_integer(event->encounter), sql_real(event->t_s, 4), sql_integer(event->source == SOURCE_PPG),
          sql_text(label), sql_text(pulse_type_name(beat->pulse)), sql_integer(beat->after_gap),
          sql_real(beat->transit_ms, 0));
}

static void store_numbers(const struct event *event, const char *json, const struct sql_sink *sink)
{
    (void)json;
    static const char ADD_ROW[] = "INSERT INTO numbers_fresh (encounter, at_ms, ecg, ppg"
#define MEASUREMENT(name, key, ...) ", " key
#include "base/measurements.def"
                                  ") SELECT " ID_AND_MS ", ?3, ?4"
#define MEASUREMENT(...) ", ?"
#include "base/measurements.def"
        OF_ENCOUNTER;
    static const char *const ADD[] = {ADD_ROW, NULL};
    enum { FIRST_VALUE = 4 };
    const struct numbers *numbers = event->numbers;
    struct sql_value values[FIRST_VALUE + MEASUREMENT_COUNT] = {OWNER_AND_TIME(event),
                                                                sql_text(shown_state_name(numbers->state[SOURCE_ECG])),
                                                                sql_text(shown_state_name(numbers->state[SOURCE_PPG]))};
    /* A second without any value needs no row, since `gap` tells why. A flat ECG has no gap, and its rows tell the next
     * start that the patient was still connected. */
    bool worth_a_row = numbers->state[SOURCE_ECG] == SHOWN_FLAT;
    for (enum measurement i = 0; i < MEASUREMENT_COUNT; i++) {
        values[FIRST_VALUE + i] = sql_real(numbers->value[i], MEASUREMENTS[i].decimals);
        worth_a_row |= !isnan(numbers->value[i]);
    }
    if (worth_a_row)
        sink->write(sink->context, &(struct sql_write){ADD, values, FIRST_VALUE + MEASUREMENT_COUNT});
}

static void store_result(const struct event *event, const char *json, const struct sql_sink *sink)
{
    static const char ADD_RESULT[] = "INSERT INTO result (encounter, at_ms, type, source, event) SELECT " ID_AND_MS
                                     ", ?3, ?4, iif(?3 = 'indices', json_remove(?5, '$.plot'), ?5)" OF_ENCOUNTER
                                     " ON CONFLICT DO UPDATE SET event = excluded.event";
    static const char SET_LATEST[] =
        "INSERT INTO latest (encounter, at_ms, type, source, event) SELECT " ID_AND_MS ", ?3, ?4, ?5" OF_ENCOUNTER
        " ON CONFLICT DO UPDATE SET at_ms = excluded.at_ms, event = excluded.event";
    static const char *const HISTORY[] = {ADD_RESULT, NULL}, *const LATEST[] = {SET_LATEST, NULL};
    static const char *const BOTH[] = {ADD_RESULT, SET_LATEST, NULL};
    bool has_source = event_has_source(event->type);
    WRITE(sink,
          event->type == EVENT_TACHOGRAM ? HISTORY
          : has_source                   ? BOTH
                                         : LATEST,
          OWNER_AND_TIME(event), sql_text(event_type_name(event->type)),
          sql_text(has_source ? source_name(event->source) : ""), sql_text(json));
}

/* The date stays, since reports show it. Without `learned`, no later encounter can take the teaching over. A wrong
 * identity casts no doubt on the patient's encounters before it. */
static void store_teaching(const struct event *event, const char *json, const struct sql_sink *sink)
{
    static const char *const DISCARD[] = {
        "UPDATE latest SET event = json_remove(event, '$.learned') WHERE type = 'teaching' AND encounter IN "
        "(SELECT id FROM encounter WHERE " SQL_SAME_PATIENT_AS("?1") " AND (?2 OR start >= (SELECT start" OF_ENCOUNTER
                                                                     ")))",
        NULL};
    enum discard_cause cause = event->teaching->discarded;
    if (cause != NOT_DISCARDED)
        WRITE(sink, DISCARD, sql_integer(event->encounter), sql_integer(cause == DISCARDED_BY_RELEARN));
    store_result(event, json, sink);
}

static void store_gap(const struct event *event, const char *json, const struct sql_sink *sink)
{
    (void)json;
#define START_MS MS_OF("?2")
    /* A gap that was open when the daemon died ends where the next begins. */
    static const char END_EARLIER[] = "UPDATE gap SET end_ms = " START_MS " FROM encounter WHERE id = ?1 "
                                      "AND gap.encounter = ?1 AND source = ?4 AND end_ms IS NULL "
                                      "AND start_ms < " START_MS " - 1";
    /* After a step of the clock, rounding may put the same start a millisecond away. */
    static const char SET_GAP[] =
        "INSERT OR REPLACE INTO gap SELECT id, ?4, coalesce((SELECT start_ms FROM gap WHERE encounter = ?1 "
        "AND source = ?4 AND start_ms BETWEEN " START_MS " - 1 AND " START_MS " + 1), " START_MS
        "), " MS_OF("?3") ", ?5" OF_ENCOUNTER;
    static const char *const SET[] = {END_EARLIER, SET_GAP, NULL};
    WRITE(sink, SET, sql_integer(event->encounter), sql_real(event->gap->start_s, 3), sql_real(event->gap->end_s, 3),
          sql_text(source_name(event->source)), sql_text(gap_cause_name(event->gap->cause)));
}

static void store_alert(const struct event *event, const char *json, const struct sql_sink *sink)
{
    /* It keeps its first owner, even if a release 1 node names another later. */
    static const char *const SET[] = {
        "INSERT INTO alert VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10) ON CONFLICT DO UPDATE SET bed = ?3, "
        "priority = ?5, raised = ?6, open = ?7, sounded = sounded OR ?9, answered_after_s = ?10, "
        "event = iif(encounter <> ?2, json_set(?8, '$.encounter', encounter), ?8)",
        NULL};
    const struct alert *alert = event->alert;
    WRITE(sink, SET, sql_integer(alert->id), sql_id(alert->encounter), sql_text(event->bed), sql_text(alert->kind),
          sql_text(priority_name(alert->priority)), sql_real(alert->raised_s, 3), sql_integer(alert->open),
          sql_text(json), sql_integer(!isnan(alert->sounded_after_s)), sql_real(alert->answered_after_s, 3));
}

static void store_bed(const struct event *event, const char *json, const struct sql_sink *sink)
{
    static const char *const SET[] = {"INSERT OR REPLACE INTO bed VALUES (?1, ?2)", NULL};
    WRITE(sink, SET, sql_text(event->bed), sql_text(json));
}

static void store_encounter(const struct event *event, const char *json, const struct sql_sink *sink)
{
    (void)json;
#define COLUMNS                                                                                                \
    "bed, start, end, patient_id, patient_name, patient_born, paced, follows, limits, treatment, identified, " \
    "usual_wide_qrs, known_af, cuff_on_probe_arm, notices"
#define VALUES "?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, nullif(?11, ?1), ?12, ?13, ?14, ?15, ?16"
    static const char *const SET[] = {"INSERT INTO encounter (id, " COLUMNS ") VALUES (?1, " VALUES ") "
                                      "ON CONFLICT DO UPDATE SET (" COLUMNS ") = (" VALUES ")",
                                      NULL};
    const struct encounter *encounter = event->record;
    const struct patient *patient = &encounter->patient;
    char limits[LIMITS_JSON_CAPACITY], notices[NOTICES_JSON_CAPACITY];
    struct json_writer w = jw_start(limits, sizeof limits);
    own_limits_write(NULL, &encounter->limits, &w);
    w = jw_start(notices, sizeof notices);
    own_notices_write(NULL, &encounter->limits, &w);
    WRITE(sink, SET, sql_integer(encounter->id), sql_text(event->bed), sql_real(encounter->start_s, 3),
          sql_real(encounter->end_s, 3), sql_text_unless_empty(patient->id), sql_text_unless_empty(patient->name),
          sql_text_unless_empty(patient->born), sql_integer(encounter->flags.paced),
          sql_id(encounter->follows.encounter), sql_text(limits), sql_integer(encounter->treatment),
          sql_real(encounter->identified_s, 3), sql_integer(encounter->flags.usual_wide_qrs),
          sql_integer(encounter->flags.known_af), sql_integer(encounter->flags.cuff_on_probe_arm), sql_text(notices));
}

static void store_note(const struct event *event, const char *json, const struct sql_sink *sink)
{
    (void)json;
    static const char *const ADD[] = {
        "INSERT OR REPLACE INTO note SELECT ?3, " ID_AND_MS ", ?4, ?5, ?6, ?7, ?8" OF_ENCOUNTER, NULL};
    const struct note *note = event->note;
    WRITE(sink, ADD, OWNER_AND_TIME(event), sql_integer(note->id), sql_text(note->kind), sql_text(note->by),
          sql_real(note->systolic_mmhg, 0), sql_real(note->diastolic_mmhg, 0), sql_text_unless_empty(note->text));
}

static void store_clock_step(const struct event *event, const char *json, const struct sql_sink *sink)
{
    (void)json;
    const struct clock_step *step = event->clock_step;
    WRITE(sink, CLOCK_STEP_SQL, sql_integer(event->encounter), sql_real(step->since_s, 3), sql_real(step->shift_s, 3),
          sql_integer(step->into), sql_integer(step->first_id));
}

static void store_outage(const struct event *event, const char *json, const struct sql_sink *sink)
{
    (void)json;
    static const char *const SET[] = {"INSERT OR REPLACE INTO outage VALUES (?1, ?2, ?3, ?4)", NULL};
    WRITE(sink, SET, sql_text(event->node ? event->node : ""), sql_real(event->outage->start_s, 3),
          sql_real(event->outage->end_s, 3), sql_text(outage_cause_name(event->outage->cause)));
}

void event_sql(const struct event *event, const char *json, const struct sql_sink *sink)
{
    static const struct {
        event_store *store;
        bool needs_encounter;
    } TYPES[EVENT_TYPE_COUNT] = {
        [EVENT_BEAT] = {store_beat, true},         [EVENT_NUMBERS] = {store_numbers, true},
        [EVENT_RHYTHM] = {store_result, true},     [EVENT_TACHOGRAM] = {store_result, true},
        [EVENT_TURBULENCE] = {store_result, true}, [EVENT_AGREEMENT] = {store_result, true},
        [EVENT_INDICES] = {store_result, true},    [EVENT_TOTALS] = {store_result, true},
        [EVENT_GAP] = {store_gap, true},           [EVENT_ALERT] = {store_alert, false},
        [EVENT_BED] = {store_bed, false},          [EVENT_ENCOUNTER] = {store_encounter, true},
        [EVENT_NOTE] = {store_note, true},         [EVENT_CLOCK_STEP] = {store_clock_step, true},
        [EVENT_OUTAGE] = {store_outage, false},    [EVENT_TEACHING] = {store_teaching, true},
    };
    if (TYPES[event->type].store && (event->encounter || !TYPES[event->type].needs_encounter))
        TYPES[event->type].store(event, json, sink);
}

int file_fresh_rows(sqlite3 *db)
{
    return sqlite3_exec(db,
                        "INSERT OR IGNORE INTO beat_filed SELECT * FROM beat_fresh ORDER BY encounter, at_ms;"
                        "INSERT OR IGNORE INTO numbers_filed SELECT * FROM numbers_fresh ORDER BY encounter, at_ms;"
                        "INSERT OR REPLACE INTO trend (encounter, at_ms, rate_min, rate_max, spo2_min"
#define MEASUREMENT(name, key, ...) ", " key
#include "base/measurements.def"
                        ") SELECT n.encounter, at_ms / 60000 * 60000 AS minute_ms, min(coalesce(hr, pr)), "
                        "max(coalesce(hr, pr)), min(spo2)"
#define MEASUREMENT(name, key, decimals, mean_decimals, ...) ", round(avg(" key "), " #mean_decimals ")"
#include "base/measurements.def"
                        " FROM (SELECT encounter, min(at_ms) / 60000 * 60000 AS from_ms FROM numbers_fresh GROUP BY "
                        "encounter) AS touched"
                        " CROSS JOIN numbers_filed AS n ON n.encounter = touched.encounter AND at_ms >= from_ms"
                        " GROUP BY n.encounter, minute_ms;"
                        "DELETE FROM beat_fresh; DELETE FROM numbers_fresh",
                        NULL, NULL, NULL);
}
