/* Random days on a ward of three beds, against the state machine and the real SQL. support/ownership.c checks every
 * event. Here a model of who wears the sensors says what else must hold. Signals are beats and numbers, not waves, so
 * that thousands of sequences take seconds. */
#include "base/array.h"
#include "base/text.h"
#include "db/database.h"
#include "sim/random.h"
#include "support/memory_store.h"
#include "support/ownership.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef __SANITIZE_ADDRESS__
enum { SEQUENCES = 200 };
#else
enum { SEQUENCES = 2000 };
#endif
enum { STEPS = 30, BEDS = OWNERSHIP_BEDS, NEW_PATIENT_AFTER_S = 60, BEATS_BETWEEN_VPBS = 26 };
static const double UNIX_OFFSET_S = 1.8e9;

enum body { NOBODY, WELL, DESATURATING, IN_VT, IN_ASYSTOLE, BODY_COUNT };

struct chair {
    struct bed *bed;
    char name[2];
    bool has_oximeter;
    enum body body;
    int beats;
    double next_beat_s;
    bool leads_on;         /* the monitor has had a beat since it came to this bed */
    double steady_since_s; /* the body, the devices and the bed's use have not changed */
    double nobody_since_s; /* NAN while somebody wears the sensors, or staff have named whom they expect */
};

static struct ward {
    struct ownership seen;
    struct profile_config profile;
    struct chair chairs[BEDS];
    sqlite3 *db;
    uint64_t random;
    double now_s;
    int joins, held, separations; /* over all sequences, to show that they reach what matters */
} ward;

static unsigned draw(unsigned below)
{
    return (unsigned)(random_next(&ward.random) % below);
}

static void on_event(void *context, const struct event *event)
{
    (void)context;
    ownership_event(&ward.seen, event);
    ward.held += event->type == EVENT_ALERT && event->alert->previous_patient && event->alert->change == ALERT_CLEARED;
    if (event->type != EVENT_BEAT)
        memory_store_event(event);
}

static int64_t next_id(void *context)
{
    (void)context;
    assert_true(ward.seen.last_id + 1 < OWNERSHIP_IDS);
    ward.seen.by_id[++ward.seen.last_id] = (struct owned){0};
    return ward.seen.last_id;
}

static double now_s(void *context)
{
    (void)context;
    return ward.now_s;
}

static struct bed_settings settings_of(const struct chair *chair)
{
    return (struct bed_settings){chair->name, .profile = &ward.profile};
}

static void connect_oximeter(struct chair *chair)
{
    bed_detach(chair->bed, SOURCE_PPG);
    if (chair->has_oximeter)
        assert_true(bed_attach(chair->bed, &(struct signal_format){.source = SOURCE_PPG}, &(struct error){""}));
}

static void make_bed(struct chair *chair)
{
    struct bed_settings settings = settings_of(chair);
    chair->bed = bed_new(&settings, &(struct bed_sink){NULL, on_event, next_id, now_s}, UNIX_OFFSET_S);
    chair->leads_on = false;
    chair->steady_since_s = ward.now_s;
    connect_oximeter(chair);
}

static void give_beats(struct chair *chair)
{
    chair->next_beat_s += fmax(0, floor(ward.now_s - 1 - chair->next_beat_s)); /* each chair keeps its own phase */
    while (chair->next_beat_s <= ward.now_s && chair->body != NOBODY && chair->body != IN_ASYSTOLE) {
        int place = chair->beats++ % BEATS_BETWEEN_VPBS;
        struct beat beat = {chair->next_beat_s, SOURCE_ECG, chair->body == IN_VT || place == 8 ? BEAT_V : BEAT_N,
                            .after_gap = !chair->leads_on};
        monitor_beat(bed_monitor(chair->bed), &beat);
        chair->leads_on = true;
        chair->next_beat_s += chair->body == IN_VT ? 0.4 : place == 7 ? 0.5 : place == 8 ? 1.1 : 0.8;
    }
}

static void give_numbers(const struct chair *chair)
{
    bool pulsing = chair->body == WELL || chair->body == DESATURATING;
    monitor_reading(bed_monitor(chair->bed),
                    &(struct device_reading){SOURCE_PPG, ward.now_s,
                                             chair->body == NOBODY ? SENSOR_OFF
                                             : pulsing             ? SENSOR_ON
                                                                   : SENSOR_SEARCHING,
                                             .spo2_percent = chair->body == DESATURATING ? 70 : 97,
                                             .pulse_rate_bpm = pulsing ? 75 : NAN, .perfusion_percent = NAN});
}

static bool has_active_alert(const struct chair *chair, enum condition condition)
{
    for (const struct owned *known = ward.seen.by_id; known <= &ward.seen.by_id[ward.seen.last_id]; known++)
        if (known->what == OWNED_ALERT && known->bed == chair - ward.chairs && known->alert.condition == condition &&
            alert_is_active(&known->alert))
            return true;
    return false;
}

/* `before` is the encounter that was open before the time passed. */
static void check_against_model(struct chair *chair, const struct encounter *before, enum bed_state state_before)
{
    const struct encounter *open = bed_encounter(chair->bed);
    bool replaced = before->id && open->id != before->id, steady = ward.now_s - chair->steady_since_s >= 25;
    if (state_before == BED_MONITORING && chair->body != NOBODY && chair->leads_on && isnan(chair->nobody_since_s))
        ownership_require(&ward.seen, !replaced && bed_state(chair->bed) == BED_MONITORING,
                          "a patient who stays connected keeps the encounter, also in asystole");
    if (replaced && before->follows.encounter)
        ownership_require(&ward.seen, open->follows.encounter == before->follows.encounter,
                          "an unanswered question outlasts a second gap");
    if (open && steady && chair->body == DESATURATING && chair->has_oximeter)
        ownership_require(&ward.seen, has_active_alert(chair, CONDITION_DESATURATION), "a desaturation has its alert");
    if (open && steady && chair->body == IN_VT)
        ownership_require(&ward.seen, has_active_alert(chair, CONDITION_VT), "a VT has its alert");
    if (!chair->has_oximeter)
        ownership_require(&ward.seen, !has_active_alert(chair, CONDITION_DESATURATION), "no alert outlasts its source");
    if (chair->body == NOBODY && ward.now_s - chair->nobody_since_s > NEW_PATIENT_AFTER_S + 6)
        ownership_require(&ward.seen, bed_state(chair->bed) != BED_MONITORING, "a long absence is noticed");
    if (chair->body != NOBODY && chair->leads_on && steady)
        chair->nobody_since_s = NAN;
}

static void let_time_pass(int seconds)
{
    struct encounter before[BEDS];
    enum bed_state states[BEDS];
    for (int i = 0; i < BEDS; i++) {
        before[i] = bed_encounter(ward.chairs[i].bed) ? *bed_encounter(ward.chairs[i].bed) : (struct encounter){0};
        states[i] = bed_state(ward.chairs[i].bed);
    }
    for (int second = 0; second < seconds; second++) {
        ward.now_s++;
        for (struct chair *chair = ward.chairs; chair < ward.chairs + BEDS; chair++) {
            give_beats(chair);
            give_numbers(chair);
            monitor_advance(bed_monitor(chair->bed), ward.now_s);
            if (bed_state(chair->bed) == BED_STANDBY)
                chair->steady_since_s = ward.now_s;
        }
    }
    for (int i = 0; i < BEDS; i++)
        check_against_model(&ward.chairs[i], &before[i], states[i]);
}

static void wait_briefly(struct chair *chair)
{
    (void)chair;
    let_time_pass(1 + (int)draw(25));
}

static void change_body(struct chair *chair, enum body body)
{
    if (body == NOBODY) {
        bed_detach(chair->bed, SOURCE_ECG);
        chair->leads_on = false;
    }
    if (body == NOBODY && chair->body != NOBODY)
        chair->nobody_since_s = ward.now_s;
    chair->body = body;
    chair->steady_since_s = ward.now_s;
}

static void emergency_or_recovery(struct chair *chair)
{
    change_body(chair, WELL + draw(BODY_COUNT - WELL));
    let_time_pass(draw(3) ? 26 : 70);
}

static void gap(struct chair *chair)
{
    change_body(chair, NOBODY);
    let_time_pass(draw(2) ? 20 : NEW_PATIENT_AFTER_S + 10);
    change_body(chair, draw(4) ? WELL : NOBODY);
    let_time_pass(4);
}

static void as_nurse(bool naming)
{
    static const char *const NURSES[] = {"day nurse", "night nurse"};
    ward.seen.user = NURSES[draw(2)];
    ward.seen.naming = naming;
}

static struct patient some_patient(void)
{
    struct patient patient = {0};
    snprintf(patient.id, sizeof patient.id, "SIM-%u", draw(1000));
    return patient;
}

static void admit(struct chair *chair)
{
    as_nurse(true);
    struct patient patient = draw(4) ? some_patient() : (struct patient){0};
    bed_admit(chair->bed, &patient, (struct patient_flags){0}, ward.seen.user);
    chair->steady_since_s = ward.now_s;
}

static void discharge_or_standby(struct chair *chair)
{
    as_nurse(false);
    ward.seen.sending_off = ownership_treatment_in(&ward.seen, (int)(chair - ward.chairs));
    (draw(2) ? bed_discharge : bed_standby)(chair->bed, ward.seen.user);
    change_body(chair, NOBODY);
}

static void tell_every_bed(void *context, const struct encounter_change *change, const char *last_bed)
{
    if (!isnan(change->after.end_s))
        on_event(context, &(struct event){EVENT_ENCOUNTER, .bed = last_bed, .encounter = change->after.id,
                                          .record = &change->after});
    for (int i = 0; i < BEDS; i++)
        bed_encounter_changed(ward.chairs[i].bed, change);
}

static void move(struct chair *from)
{
    struct chair *to = &ward.chairs[(from - ward.chairs + 1 + draw(BEDS - 1)) % BEDS];
    if (!bed_encounter(from->bed) || bed_move_target(from->bed, to->bed) == TARGET_NAMED)
        return;
    bool same_patient = draw(2);
    int64_t moving = bed_encounter(from->bed)->id;
    as_nurse(same_patient);
    ward.joins += same_patient && bed_encounter(to->bed);
    to->leads_on &= same_patient && bed_encounter(to->bed);
    struct encounter_list related = {0};
    assert_true(!bed_encounter(to->bed) || related_encounters_load(ward.db, bed_encounter(to->bed), &related));
    struct encounter_change change = bed_move(from->bed, to->bed, same_patient, ward.seen.user);
    if (change.joined)
        encounter_change_spread(&change, to->name, &related, tell_every_bed, NULL);
    free(related.each);
    ownership_require(&ward.seen, bed_encounter(to->bed)->id == moving && !bed_encounter(from->bed),
                      "the encounter moves");
    to->steady_since_s = to->nobody_since_s = ward.now_s;
    change_body(from, NOBODY);
}

static void acknowledge(struct chair *chair)
{
    as_nurse(false);
    for (const struct owned *known = ward.seen.by_id; known <= &ward.seen.by_id[ward.seen.last_id]; known++) {
        if (known->what != OWNED_ALERT || !known->alert.open || known->bed != chair - ward.chairs || draw(2))
            continue;
        ward.seen.answering = known->alert.id;
        ownership_require(&ward.seen, bed_acknowledge(chair->bed, known->alert.id, ward.seen.user),
                          "an alert can be answered in the bed that shows it");
    }
}

static void identify(struct chair *chair)
{
    const struct encounter *open = bed_encounter(chair->bed);
    struct identification entered = {draw(4) == 0, some_patient(),
                                     .same_patient = draw(2)   ? ANSWERED_YES
                                                     : draw(4) ? ANSWERED_NO
                                                               : NOT_ANSWERED};
    struct encounter_list related;
    if (!open || !encounter_can_identify(open, &entered))
        return;
    as_nurse(true);
    assert_true(related_encounters_load(ward.db, open, &related));
    struct encounter_change change = encounter_identify(open, &entered, &related, next_id(NULL), ward.now_s);
    ward.joins += change.joined;
    ward.separations += !change.joined && change.after.treatment != change.treatment_before;
    if (change.joined && open->follows.limits.is_set[LIMIT_TACHY_BPM])
        ownership_require(&ward.seen, change.after.limits.is_set[LIMIT_TACHY_BPM], "the same patient keeps the limits");
    encounter_change_spread(&change, chair->name, &related, tell_every_bed, NULL);
    free(related.each);
}

static void set_limit(struct chair *chair)
{
    struct own_limits limits = {.is_set[LIMIT_TACHY_BPM] = true, .value[LIMIT_TACHY_BPM] = 130};
    if (bed_encounter(chair->bed))
        assert_true(bed_set_limits(chair->bed, &limits, &(struct contradiction){0}));
}

static void restart(struct chair *unused)
{
    (void)unused;
    bool crashes = draw(2), is_long = draw(3) == 0;
    for (struct chair *chair = ward.chairs; chair < ward.chairs + BEDS; chair++) {
        if (!crashes)
            bed_stop(chair->bed);
        bed_free(chair->bed);
    }
    ward.now_s += is_long ? NEW_PATIENT_AFTER_S + 10 : 3;
    for (struct chair *chair = ward.chairs; chair < ward.chairs + BEDS; chair++) {
        struct stored_bed stored = memory_store_load(chair->name);
        make_bed(chair);
        bed_restore(chair->bed, &stored);
        stored_bed_release(&stored);
        chair->nobody_since_s = fmin(chair->nobody_since_s, ward.now_s);
        if (is_long)
            ownership_require(&ward.seen, bed_state(chair->bed) != BED_MONITORING, "a long outage is an absence");
    }
}

static void reload(struct chair *chair)
{
    chair->has_oximeter = draw(3);
    chair->name[0] ^= draw(2) ? 'a' ^ 'A' : 0;
    chair->steady_since_s = ward.now_s;
    connect_oximeter(chair);
    struct bed_settings settings = settings_of(chair);
    bed_configure(chair->bed, &settings);
}

static void check_stored_alerts(void)
{
    sqlite3_stmt *rows = database_query(ward.db, "SELECT id, encounter, event ->> 'encounter', open FROM alert", "");
    while (sqlite3_step(rows) == SQLITE_ROW) {
        const struct alert *alert = &ward.seen.by_id[sqlite3_column_int64(rows, 0)].alert;
        ownership_require(&ward.seen,
                          alert->encounter == sqlite3_column_int64(rows, 1) &&
                              alert->encounter == sqlite3_column_int64(rows, 2) &&
                              alert->open == sqlite3_column_int(rows, 3),
                          "an alert is stored under its own encounter");
    }
    assert_true(database_finish(rows));
}

static void open_ward(uint64_t seed)
{
    ward.db = memory_store_reset();
    ward.random = random_stream(seed, 0);
    ward.now_s = draw(2) ? 1000 : -300;
    ward.seen.seed = seed;
    ward.seen.step = "start";
    ward.seen.last_id = 0;
    memset(ward.seen.beds, 0, sizeof ward.seen.beds);
    for (int i = 0; i < BEDS; i++) {
        struct chair *chair = &ward.chairs[i];
        *chair = (struct chair){.name = {(char)('A' + i)},
                                .has_oximeter = i < BEDS - 1,
                                .body = WELL,
                                .next_beat_s = ward.now_s + 0.013 * i,
                                .nobody_since_s = ward.now_s};
        make_bed(chair);
        bed_admit(chair->bed, &(struct patient){0}, (struct patient_flags){0}, NULL);
    }
}

static void everything_keeps_its_owner(void **state)
{
    (void)state;
#define STEP(function)      \
    {                       \
#function, function \
    }
    static const struct {
        const char *name;
        void (*take)(struct chair *chair);
    } KINDS[] = {STEP(wait_briefly),
                 STEP(wait_briefly),
                 STEP(emergency_or_recovery),
                 STEP(emergency_or_recovery),
                 STEP(gap),
                 STEP(gap),
                 STEP(admit),
                 STEP(admit),
                 STEP(discharge_or_standby),
                 STEP(move),
                 STEP(move),
                 STEP(acknowledge),
                 STEP(identify),
                 STEP(identify),
                 STEP(identify),
                 STEP(set_limit),
                 STEP(restart),
                 STEP(reload)};
    ward.profile.name = "test";
    alarm_limits_builtin("icu", &ward.profile.limits);
    ward.profile.limits.value[LIMIT_NEW_PATIENT_AFTER_S] = NEW_PATIENT_AFTER_S;
    ward.profile.limits.value[LIMIT_ESCALATE_AFTER_S] = 30;
    ward.profile.patient_max.value[LIMIT_TACHY_BPM] = 170;
    for (uint64_t seed = 1; seed <= SEQUENCES; seed++) {
        open_ward(seed);
        for (int step = 0; step < STEPS; step++) {
            size_t kind = draw(COUNT_OF(KINDS));
            ward.seen.step = KINDS[kind].name;
            KINDS[kind].take(&ward.chairs[draw(BEDS)]);
            ward.seen.user = NULL;
            ward.seen.naming = false;
            ward.seen.answering = ward.seen.sending_off = 0;
            for (int i = 0; i < BEDS; i++)
                memory_store_load_other_encounters(ward.chairs[i].bed);
            ownership_check(&ward.seen);
        }
        check_stored_alerts();
        for (int i = 0; i < BEDS; i++)
            bed_free(ward.chairs[i].bed);
    }
    assert_in_range(ward.joins, SEQUENCES / 4, INT32_MAX);
    assert_in_range(ward.held, SEQUENCES / 4, INT32_MAX);
    assert_in_range(ward.separations, SEQUENCES / 20, INT32_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(everything_keeps_its_owner)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
