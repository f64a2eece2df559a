/* A bed's numbers and gaps, standby, one patient after another, and a restart. */
#include "base/array.h"
#include "support/bedside.h"
#include "support/unit.h"

#include <stdio.h>

#define BOTH "ecg=p2 ppg=nonin-7 "
#define CHAIR "profile=dialysis ppg=nonin-7 "

static void numbers_are_live_or_unknown(void **state)
{
    (void)state;
    static const char *const ENDINGS[][2] = {{"sensor-off@30", "off"}, {"dropout@30", "lost"}, {"asystole@30", "flat"}};
    for (size_t i = 0; i < COUNT_OF(ENDINGS); i++) {
        struct bedside *bedside = bedside_play(BOTH "heart_rate=80 hrv=0 spo2=95", 29);
        const struct numbers *numbers = &bedside->numbers;
        assert_near(numbers->value[MEASUREMENT_HEART_RATE], 80, 1);
        assert_near(numbers->value[MEASUREMENT_PULSE_RATE], 80, 1);
        assert_near(numbers->value[MEASUREMENT_SPO2], 95, 1);
        bedside_add(bedside, ENDINGS[i][0]);
        bedside_run(bedside, 38);
        for (int source = 0; source < SOURCE_COUNT; source++) {
            assert_string_equal(shown_state_name(numbers->state[source]), ENDINGS[i][1]);
            assert_bedside(
                bedside, isnan(numbers->value[source == SOURCE_ECG ? MEASUREMENT_HEART_RATE : MEASUREMENT_PULSE_RATE]));
        }
        assert_true(isnan(numbers->value[MEASUREMENT_SPO2]) && isnan(numbers->value[MEASUREMENT_VPB_RATE]) &&
                    isnan(numbers->value[MEASUREMENT_TRANSIT_TIME]));
    }
}

static void counts_follow_the_ecg_while_it_is_readable(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(BOTH "heart_rate=60 vpb@30 vpb@80 vpb@97 vpb@140 ecg.sensor-off@60+40", 50);
    assert_int_equal(bedside->numbers.vpb_source, SOURCE_ECG);
    bedside_run(bedside, 95);
    assert_int_equal(bedside->numbers.vpb_source, SOURCE_PPG);
    bedside_run(bedside, 180);
    monitor_finish(bedside_monitor(bedside));
    assert_int_equal(bedside->totals.vpbs, 4);
    assert_near((double)bedside->totals.beats, 180, 3);
}

static void a_gap_is_reported_and_is_no_pause(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "sensor-off@30+8", 35);
    assert_int_equal(bedside->gap.cause, GAP_SENSOR_OFF);
    assert_near(bedside->gap.start_s, 30, 1);
    assert_true(isnan(bedside->gap.end_s));
    bedside_run(bedside, 60);
    assert_near(bedside->gap.end_s, 40, 3);
    assert_quiet(bedside, PRIORITY_LOW);
}

static void a_gap_keeps_its_cause_whenever_the_ticks_fall(void **state)
{
    (void)state;
    for (int phase_ms = 0; phase_ms < 250; phase_ms += 20) {
        char words[64];
        snprintf(words, sizeof words, "ecg=p2 phase=%g sensor-off@20+10", phase_ms / 1000.0);
        struct bedside *bedside = bedside_play(words, 40);
        assert_int_equal(bedside->gap.cause, GAP_SENSOR_OFF);
        assert_near(bedside->gap.end_s - bedside->gap.start_s, 10, 1);
    }
}

static void standby_closes_the_alerts_and_stays_quiet(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(BOTH "vt@20+5 sensor-off@40", 60);
    bed_standby(bedside->bed, "nurse");
    assert_false(bedside_alert(bedside, "vt")->open || bedside_alert(bedside, "sensor-off")->open);
    assert_false(alert_is_answered(bedside_alert(bedside, "vt")));
    assert_int_equal(bedside_alert(bedside, "vt")->closed_by.cause, CLOSED_BY_STANDBY);
    assert_string_equal(bedside_alert(bedside, "vt")->closed_by.user, "nurse");
    int alerts = bedside->alert_count;
    bedside_add(bedside, "dropout@100");
    bedside_run(bedside, 400);
    assert_int_equal(bedside->alert_count, alerts);
    assert_int_equal(bedside->patients, 0);
}

static struct bedside *stand_by_until_a_signal_at_60_s(const char *signal)
{
    char words[128];
    snprintf(words, sizeof words, "%s sensor-off+60", signal);
    struct bedside *bedside = bedside_play(words, 1);
    bed_standby(bedside->bed, "nurse");
    bedside_run(bedside, 59);
    assert_int_equal(bedside->patients, 0);
    bedside_run(bedside, 80);
    return bedside;
}

static void any_signal_wakes_a_bed_from_standby(void **state)
{
    (void)state;
    static const char *const SIGNALS[] = {"ecg=p2", "ppg=nonin-7", "ppg=masimo-ascii", "ecg=p2 heart_rate=25",
                                          "ecg=p2 af"};
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        struct bedside *bedside = stand_by_until_a_signal_at_60_s(SIGNALS[i]);
        assert_bedside(bedside, bedside->patients == 1 && bedside->patient_came_s < 70);
        assert_never(bedside, "asystole");
    }
    struct bedside *bedside = stand_by_until_a_signal_at_60_s(BOTH "vf");
    assert_raised(bedside, "vf", 60, 70);
    bedside = stand_by_until_a_signal_at_60_s(BOTH "vt");
    assert_raised(bedside, "vt", 60, 70);
}

static void a_patient_who_is_still_hooked_up_wakes_standby_again(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(BOTH, 30);
    bed_standby(bedside->bed, "nurse");
    bedside_run(bedside, 160);
    assert_near(bedside->patient_came_s, 150, 1);

    bedside = bedside_play(BOTH "vf@40", 30);
    bed_standby(bedside->bed, "nurse");
    bedside_run(bedside, 52);
    assert_raised(bedside, "vf", 40, 50);
}

static void after_a_long_sensor_off_the_beats_are_a_new_patients(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "vpb@40 vpb@80 sensor-off@120+700 vpb@880", 800);
    assert_int_equal(bedside->totals.vpbs, 2);
    assert_int_equal(bedside->tachograms, 2);
    bedside_run(bedside, 960);
    assert_int_equal(bedside->patients, 1);
    assert_near(bedside->patient_came_s, 826, 6);
    assert_int_equal(bedside->totals.vpbs, 1);
    assert_int_equal(bedside->tachograms, 1);
}

static void after_a_short_sensor_off_the_patient_is_the_same(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "vpb@40 vpb@80 sensor-off@120+500 vpb@680", 730);
    assert_int_equal(bedside->patients, 0);
    assert_int_equal(bedside->tachograms, 3);
}

static void a_restart_keeps_turbulence_totals_and_unanswered_alerts(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ecg=p2 vpb@30 vpb@60 vt@90+4 vpb@200", 125);
    int64_t vpbs = bedside->totals.vpbs, id = bedside_alert(bedside, "vt")->id;
    bedside->tachograms = 0;
    bedside_restart(bedside, 150);
    assert_int_equal(bedside->tachograms, 2);
    assert_int_equal(bedside->gap.cause, GAP_RESTART);
    assert_near(bedside->gap.end_s - bedside->gap.start_s, 25, 0.3);
    bedside_run(bedside, 245);
    assert_int_equal(bedside->tachograms, 3);
    assert_int_equal(bedside->totals.vpbs, vpbs + 1);
    assert_true(bed_acknowledge(bedside->bed, id, "nurse"));
    assert_never(bedside, "asystole");
    assert_never(bedside, "pause");
}

static void a_pulse_that_stopped_during_a_restart_is_lost(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ppg=nonin-7 asystole@35", 30);
    bedside_restart(bedside, 50);
    bedside_run(bedside, 100);
    assert_string_equal(bedside_kinds(bedside, PRIORITY_HIGH), "pulse-lost");
}

static void after_a_long_outage_the_beats_are_a_new_patients(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "vpb@30", 65);
    bedside_restart(bedside, 700);
    while (!bedside->patients && bedside->now_s < 725) {
        bedside->counts[EVENT_TURBULENCE] = 0;
        bedside_run(bedside, bedside->now_s + bedside->burst_s);
    }
    assert_int_equal(bedside->patients, 1);
    assert_true(!bedside->counts[EVENT_TURBULENCE] || !bedside->tachograms);
    bedside_run(bedside, 725);
    assert_int_equal(bedside->totals.vpbs, 0);
}

static void an_asystole_with_the_leads_on_is_no_empty_bed(void **state)
{
    (void)state;
    for (int restarts = 0; restarts < 2; restarts++) {
        struct bedside *bedside = bedside_play(BOTH "new_patient_after_s=60 asystole@30+200", 150);
        if (restarts)
            bedside_restart(bedside, 160);
        bedside_run(bedside, 260);
        assert_int_equal(bedside->patients, 0);
        assert_int_equal(bed_state(bedside->bed), BED_MONITORING);
    }
}

static void an_arrest_in_an_empty_bed_is_the_next_patients(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ecg=p2 new_patient_after_s=60 sensor-off@30+100 asystole@100", 125);
    int64_t first = bed_encounter(bedside->bed)->id;
    bedside_run(bedside, 145);
    assert_raised(bedside, "asystole", 130, 140);
    assert_int_equal(bedside_alert(bedside, "asystole")->encounter, bed_encounter(bedside->bed)->id);
    assert_int_not_equal(bed_encounter(bedside->bed)->id, first);
}

static void a_probe_that_stays_without_a_pulse_is_one_alert_and_no_new_patient(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ppg=nonin-7 new_patient_after_s=60 pea@30", 100);
    int64_t id = bedside_alert(bedside, "pulse-lost")->id;
    assert_true(bed_acknowledge(bedside->bed, id, "Simulated Nurse"));
    bedside_run(bedside, 600);
    bedside_restart(bedside, 610);
    bedside_run(bedside, 900);
    assert_bedside(bedside, bedside->patients == 0 && bedside_alert(bedside, "pulse-lost")->id == id);
}

static void the_same_patient_goes_on_after_a_gap_and_a_restart(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start(CHAIR "new_patient_after_s=60 vpb@40 vpb@80 sensor-off@120+100 vpb@270");
    struct own_limits limits = {.is_set[LIMIT_TACHY_BPM] = true, .value[LIMIT_TACHY_BPM] = 130};
    assert_true(bed_set_limits(bedside->bed, &limits, &(struct contradiction){0}));
    bedside_run(bedside, 310);
    assert_int_equal(bedside->tachograms, 1);
    bedside_answer(bedside, ANSWERED_YES);
    for (int restarts = 0; restarts < 2; restarts++) {
        assert_int_equal(bedside->tachograms, 3);
        assert_int_equal(bedside->totals.vpbs, 3);
        assert_near(bed_encounter(bedside->bed)->limits.value[LIMIT_TACHY_BPM], 130, 0);
        bedside->tachograms = bedside->totals.vpbs = 0;
        bedside_restart(bedside, bedside->now_s + 5);
    }
}

static void an_emergency_goes_on_under_the_patient_who_is_admitted(void **state)
{
    (void)state;
    static const char *const EMERGENCIES[][2] = {
        {"asystole@30", "asystole"}, {"vf@30", "vf"}, {"vt@30:150", "vt"}, {"desaturation@10:70", "desaturation"}};
    for (size_t i = 0; i < COUNT_OF(EMERGENCIES); i++) {
        struct bedside *bedside = bedside_start(BOTH);
        bedside_add(bedside, EMERGENCIES[i][0]);
        bedside_run(bedside, 60);
        assert_true(bed_acknowledge(bedside->bed, bedside_alert(bedside, EMERGENCIES[i][1])->id, "nurse"));
        bed_admit(bedside->bed, &(struct patient){.id = "SIM-2"}, (struct patient_flags){0}, "nurse");
        for (int t_s = 68; t_s < 120; t_s++) {
            bedside_run(bedside, t_s);
            const struct alert *alert = bedside_alert(bedside, EMERGENCIES[i][1]);
            assert_bedside(bedside, alert_is_active(alert) && !alert_is_answered(alert));
            assert_int_equal(alert->encounter, bed_encounter(bedside->bed)->id);
        }
    }
}

static void an_alert_ends_when_its_source_goes_away(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(BOTH "desaturation@10:70 brady@10:45", 60);
    bedside_reload(bedside);
    bedside_run(bedside, 70);
    assert_true(alert_is_active(bedside_alert(bedside, "desaturation")));
    bed_detach(bedside->bed, SOURCE_PPG);
    bedside_run(bedside, 71);
    const struct alert *desaturation = bedside_alert(bedside, "desaturation");
    assert_true(desaturation->open && !alert_is_active(desaturation));
    assert_int_equal(desaturation->closed_by.cause, CLOSED_BY_SOURCE_REMOVAL);
    assert_false(bedside_alert(bedside, "low-spo2")->open);
    assert_true(alert_is_active(bedside_alert(bedside, "brady")));
}

/* A replay from before the machine's boot has negative times. */
static void where_the_clock_starts_changes_nothing(void **state)
{
    (void)state;
    static const char *const SCENARIOS[] = {BOTH "af@0", CHAIR "vpb_per_min=3 vpbs@200+90:20 sensor-off@130+9"};
    for (size_t i = 0; i < COUNT_OF(SCENARIOS); i++) {
        struct bedside *bedside = bedside_play(SCENARIOS[i], 400);
        int counts[EVENT_TYPE_COUNT];
        memcpy(counts, bedside->counts, sizeof counts);
        struct totals totals = bedside->totals;
        assert_true(counts[EVENT_RHYTHM] && counts[EVENT_INDICES] && counts[EVENT_ALERT]);
        for (int origin_s = -86400; origin_s < 0; origin_s += 86400 - 240) {
            char words[128];
            snprintf(words, sizeof words, "%s origin=%d", SCENARIOS[i], origin_s);
            bedside = bedside_play(words, 400);
            for (enum event_type type = 0; type < EVENT_TYPE_COUNT; type++)
                bedside_check(bedside, bedside->counts[type] == counts[type], event_type_name(type), __FILE__,
                              __LINE__);
            assert_near(bedside->totals.af_s, totals.af_s, 0.01);
            assert_near(bedside->totals.rhythm_known_s, totals.rhythm_known_s, 0.01);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_live_or_unknown),
        cmocka_unit_test(counts_follow_the_ecg_while_it_is_readable),
        cmocka_unit_test(a_gap_is_reported_and_is_no_pause),
        cmocka_unit_test(a_gap_keeps_its_cause_whenever_the_ticks_fall),
        cmocka_unit_test(standby_closes_the_alerts_and_stays_quiet),
        cmocka_unit_test(any_signal_wakes_a_bed_from_standby),
        cmocka_unit_test(a_patient_who_is_still_hooked_up_wakes_standby_again),
        cmocka_unit_test(after_a_long_sensor_off_the_beats_are_a_new_patients),
        cmocka_unit_test(after_a_short_sensor_off_the_patient_is_the_same),
        cmocka_unit_test(a_restart_keeps_turbulence_totals_and_unanswered_alerts),
        cmocka_unit_test(a_pulse_that_stopped_during_a_restart_is_lost),
        cmocka_unit_test(after_a_long_outage_the_beats_are_a_new_patients),
        cmocka_unit_test(an_asystole_with_the_leads_on_is_no_empty_bed),
        cmocka_unit_test(an_arrest_in_an_empty_bed_is_the_next_patients),
        cmocka_unit_test(a_probe_that_stays_without_a_pulse_is_one_alert_and_no_new_patient),
        cmocka_unit_test(the_same_patient_goes_on_after_a_gap_and_a_restart),
        cmocka_unit_test(an_emergency_goes_on_under_the_patient_who_is_admitted),
        cmocka_unit_test(an_alert_ends_when_its_source_goes_away),
        cmocka_unit_test(where_the_clock_starts_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, bedside_teardown);
}
