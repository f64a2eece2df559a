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
        assert_near(numbers->rate_bpm[SOURCE_ECG], 80, 1);
        assert_near(numbers->rate_bpm[SOURCE_PPG], 80, 1);
        assert_near(numbers->spo2_percent, 95, 1);
        bedside_add(bedside, ENDINGS[i][0]);
        bedside_run(bedside, 38);
        for (int source = 0; source < SOURCE_COUNT; source++) {
            assert_string_equal(numbers->state[source], ENDINGS[i][1]);
            assert_bedside(bedside, isnan(numbers->rate_bpm[source]));
        }
        assert_true(isnan(numbers->spo2_percent) && isnan(numbers->vpbs_per_minute) && isnan(numbers->transit_ms));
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
    monitor_finish(bedside->monitor);
    assert_int_equal(bedside->totals.vpbs, 4);
    assert_near((double)bedside->totals.beats, 180, 3);
}

static void a_gap_is_reported_and_is_no_pause(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "sensor-off@30+8", 35);
    assert_string_equal(bedside->gap.cause, "sensor-off");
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
        assert_string_equal(bedside->gap.cause, "sensor-off");
        assert_near(bedside->gap.end_s - bedside->gap.start_s, 10, 1);
    }
}

static void standby_closes_the_alerts_and_stays_quiet(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(BOTH "vt@20+5 sensor-off@40", 60);
    monitor_standby(bedside->monitor, "nurse");
    assert_false(alert_is_open(bedside_alert(bedside, "vt")) || alert_is_open(bedside_alert(bedside, "sensor-off")));
    assert_string_equal(bedside_alert(bedside, "vt")->acknowledged_by, "nurse");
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
    monitor_standby(bedside->monitor, "nurse");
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
    monitor_standby(bedside->monitor, "nurse");
    bedside_run(bedside, 160);
    assert_near(bedside->patient_came_s, 150, 1);

    bedside = bedside_play(BOTH "vf@40", 30);
    monitor_standby(bedside->monitor, "nurse");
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
    assert_string_equal(bedside->gap.cause, "restart");
    assert_near(bedside->gap.end_s - bedside->gap.start_s, 25, 0.3);
    bedside_run(bedside, 245);
    assert_int_equal(bedside->tachograms, 3);
    assert_int_equal(bedside->totals.vpbs, vpbs + 1);
    assert_true(monitor_acknowledge(bedside->monitor, id, "nurse"));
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
    bedside_run(bedside, 725);
    assert_int_equal(bedside->patients, 1);
    assert_int_equal(bedside->totals.vpbs, 0);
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
    };
    return cmocka_run_group_tests(tests, NULL, bedside_teardown);
}
