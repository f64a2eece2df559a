#include "ward/resume.h"

#include "db/database.h"
#include "history/history.h"
#include "util/clock.h"
#include "util/json_members.h"

static json_t *parse_and_free(char *text)
{
    json_t *value = text ? json_loads(text, 0, NULL) : NULL;
    free(text);
    return value;
}

json_t *encounter_load(sqlite3 *db, int64_t id)
{
    return parse_and_free(history_encounter_event(db, id));
}

static json_t *load_bed(sqlite3 *db, const struct place *place)
{
    return parse_and_free(database_text(db, "SELECT event FROM bed WHERE name = ?1", "s", place->bed->name));
}

/* In Unix time; NAN if the encounter has had no signal. */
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

void resume_clock(sqlite3 *db, struct place *place)
{
    if (!place->on_replay_clock)
        return;
    json_t *bed = load_bed(db, place);
    double stored_s = fmax(number_member(bed, "t"), load_last_signal_s(db, integer_member(bed, "encounter")));
    place->replay.now_s = fmax(place->replay.now_s, stored_s - place->outlet->timebase.offset_s);
    json_decref(bed);
}

static void hand_back(struct stay *stay, sqlite3_stmt *events, double step_s)
{
    struct outlet *outlet = stay->place->outlet;
    while (events && sqlite3_step(events) == SQLITE_ROW) {
        json_t *event = json_loads((const char *)sqlite3_column_text(events, 0), 0, NULL);
        if (event)
            monitor_resume(stay->bed, event, outlet->timebase.offset_s - step_s);
        if (member_is(event, "type", "alert"))
            outlet_restate_alert(outlet, event, stay->place->bed, step_s);
        json_decref(event);
    }
    sqlite3_finalize(events);
}

static void resume_encounter(sqlite3 *db, struct stay *stay)
{
    struct place *place = stay->place;
    int64_t id = stay->encounter_id;
    double signal_s = load_last_signal_s(db, id), last_s = fmax(signal_s, number_member(stay->encounter, "start"));
    /* If the wall clock went back while the daemon was down, the encounter goes back with it. */
    double step_s = fmin(0, place_unix_s(place) - last_s), offset_s = place->outlet->timebase.offset_s - step_s;
    shift_time_member(stay->encounter, "start", step_s);
    stay->last_signal_s = stay->signal_before_absence_s = signal_s - offset_s;
    stay_changed(stay);
    hand_back(stay,
              database_query(db,
                             "SELECT json_set(event, '$.t', start + at_ms / 1000.0) FROM encounter AS e CROSS JOIN ("
                             "SELECT at_ms, event FROM result WHERE encounter = ?1 AND type = 'tachogram' UNION ALL "
                             "SELECT at_ms, event FROM latest WHERE encounter = ?1 AND type = 'totals') "
                             "WHERE e.id = ?1 ORDER BY at_ms",
                             "i", id),
              step_s);
    hand_back(stay,
              database_query(db,
                             "SELECT event FROM alert INDEXED BY alert_open WHERE open AND bed = ?1 ORDER BY raised",
                             "s", place->bed->name),
              step_s);
    monitor_resumed(stay->bed, last_s - offset_s);
}

bool resume_stay(sqlite3 *db, struct stay *stay)
{
    json_t *bed = load_bed(db, stay->place), *expects = json_object_get(bed, "expects");
    bool in_standby = member_is(bed, "state", "standby");
    if (in_standby) {
        stay->expects = json_is_object(expects) ? json_incref(expects) : NULL;
        stay_leave(stay, "hrtd", true);
    } else if ((stay->encounter = encounter_load(db, integer_member(bed, "encounter")))) {
        stay->encounter_id = integer_member(bed, "encounter");
        resume_encounter(db, stay);
    }
    json_decref(bed);
    return in_standby || stay->encounter;
}

json_t *resume_bed_names(sqlite3 *db)
{
    return parse_and_free(database_text(
        db, "SELECT json_group_array(name) FROM bed WHERE event ->> 'state' <> 'removed' AND event ->> 'node' IS NULL",
        ""));
}

void resume_station_alerts(sqlite3 *db, struct outlet *outlet)
{
    json_t *alerts = parse_and_free(database_text(
        db,
        "SELECT json_group_array(json_set(event, '$.state', 'cleared', '$.open', json('false'), '$.t', ?2, "
        "'$.cleared', ?2)) FROM alert INDEXED BY alert_open WHERE open AND bed IS NULL AND id < ?1",
        "if", INT64_C(1) << ID_BITS, round(clock_unix_s() * 1000) / 1000));
    for (size_t i = 0; i < json_array_size(alerts); i++)
        outlet_object(outlet, json_array_get(alerts, i));
    json_decref(alerts);
}
