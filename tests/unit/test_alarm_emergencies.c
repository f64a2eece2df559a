/* What an emergency is called, what ends it, and what must not pass for one. test_emergency_matrix.c has its timing. */
#include "base/array.h"
#include "support/bedside.h"
#include "support/unit.h"

#include <stdio.h>

#define BOTH "ecg=p2 ppg=nonin-7 "
#define ECG "ecg=p2 "

static const struct patient_flags WIDE_QRS = {.usual_wide_qrs = true};

static bool is_active(const struct bedside *bedside, const char *kind)
{
    return alert_is_active(bedside_alert(bedside, kind));
}

static void a_standstill_says_what_is_left_on_the_ecg(void **state)
{
    (void)state;
    static const char *const DEVICES[] = {"p2", "cyton", "faros"}, *const EPISODES[] = {"p-waves", "no-capture"};
    for (size_t i = 0; i < COUNT_OF(DEVICES) * COUNT_OF(EPISODES); i++) {
        char words[64];
        snprintf(words, sizeof words, "ecg=%s %s", DEVICES[i / 2], EPISODES[i % 2]);
        struct bedside *bedside = bedside_play(words, 30);
        assert_says(bedside, "asystole", "only P waves or pacing spikes");
        assert_int_equal(bedside->counts[EVENT_BEAT], 0);
    }
    assert_null(strstr(bedside_alert(bedside_play(ECG "asystole", 10), "asystole")->reason, "P waves"));
}

static void paced_beats_count_until_capture_is_lost(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start(ECG "hrv=0 paced no-capture@60:72");
    bedside_set_flags(bedside, (struct patient_flags){.paced = true});
    bedside_run(bedside, 60);
    assert_quiet(bedside, PRIORITY_MEDIUM);
    bedside_run(bedside, 70);
    assert_raised(bedside, "asystole", 63, 70);
}

static void a_regular_vt_is_never_called_vf_or_poor_signal(void **state)
{
    (void)state;
    for (int bpm = 190; bpm <= 240; bpm += 10) {
        for (int with_pulse = 0; with_pulse <= 1; with_pulse++) {
            char words[64];
            snprintf(words, sizeof words, "%s seed=%d vt@20:%d", with_pulse ? BOTH : ECG, bpm, bpm);
            struct bedside *bedside = bedside_play(words, 90);
            assert_bedside(bedside, is_active(bedside, "vt") && !bedside_alert(bedside, "vt")->hidden);
            assert_never(bedside, "vf");
            assert_never(bedside, "poor-signal");
            assert_near(bedside->numbers.value[MEASUREMENT_HEART_RATE], bpm, 4);
        }
    }
}

static void vt_that_turns_into_vf_is_renamed(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(ECG "vt@20+20:210 vf@40", 50);
    assert_raised(bedside, "vf", 40, 50);
}

static void a_slow_vt_stays_for_as_long_as_it_lasts(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(ECG "vt@30:115", 900);
    assert_bedside(bedside, !bedside_find(bedside, "vt", ALERT_CLEARED));
    assert_true(bedside->numbers.value[MEASUREMENT_VPB_RATE] > 100);
}

static void a_wide_fast_rhythm_alone_is_medium_until_staff_call_it_usual(void **state)
{
    (void)state;
    static const char *const RHYTHMS[] = {ECG "vt:105", ECG "vt:125", ECG "bundle-block heart_rate=110"};
    for (size_t i = 0; i < COUNT_OF(RHYTHMS); i++) {
        struct bedside *bedside = bedside_play(RHYTHMS[i], 100);
        assert_raised(bedside, "vt", 0, 10);
        assert_string_equal(bedside_alert(bedside, "vt")->title, "Wide fast rhythm, possible VT");
        assert_quiet(bedside, PRIORITY_HIGH);
        assert_true(is_active(bedside, "vt"));
        bedside_set_flags(bedside, WIDE_QRS);
        bedside_run(bedside, 120);
        assert_false(is_active(bedside, "vt"));
        int64_t id = bedside_alert(bedside, "vt")->id;
        bedside_restart(bedside, 125);
        bedside_run(bedside, 180);
        assert_int_equal(bedside_alert(bedside, "vt")->id, id);
    }
}

static void stronger_evidence_makes_a_wide_rhythm_high(void **state)
{
    (void)state;
    static const char *const RHYTHMS[] = {ECG "vt:135", ECG "vt@0+30:110 vt@30:150", BOTH "vt:110 pea@30"};
    for (size_t i = 0; i < COUNT_OF(RHYTHMS); i++) {
        struct bedside *bedside = bedside_play(RHYTHMS[i], 100);
        assert_bedside(bedside, is_active(bedside, "vt") && bedside_alert(bedside, "vt")->priority == PRIORITY_HIGH);
        assert_string_equal(bedside_alert(bedside, "vt")->title, "Ventricular tachycardia");
    }
}

static void a_wide_beat_that_was_seen_at_rest_may_speed_up(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(ECG "bundle-block tachy@40:115", 120);
    assert_quiet(bedside, PRIORITY_MEDIUM);
}

static void a_patient_with_a_usual_wide_beat_can_still_have_vt(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ecg=cyton seed=3 bundle-block heart_rate=105 hrv=5 vt@40+40:125");
    bedside_set_flags(bedside, WIDE_QRS);
    bedside_run(bedside, 55);
    assert_raised(bedside, "vt", 40, 50);
    assert_int_equal(bedside_alert(bedside, "vt")->priority, PRIORITY_HIGH);
    bedside_restart(bedside, 58);
    bedside_run(bedside, 80);
    assert_true(is_active(bedside, "vt"));
}

static void a_lost_pulse_stays_high_through_an_admit_and_a_move(void **state)
{
    (void)state;
    for (int moved = 0; moved <= 1; moved++) {
        struct bedside *bedside = bedside_play("ppg=nonin-7 pea@20", 70);
        (moved ? bedside_move : bedside_admit)(bedside);
        bedside_run(bedside, 71);
        const struct alert *alert = bedside_alert(bedside, "pulse-lost");
        assert_true(alert_is_active(alert) && alert->priority == PRIORITY_HIGH);
        assert_int_equal(alert->encounter, bed_encounter(bedside->bed)->id);
    }
}

static void recovery_from_an_arrest_sounds_no_new_alert(void **state)
{
    (void)state;
    for (int seed = 1; seed <= 12; seed++) {
        char words[96];
        const char *kind = seed % 2 ? "asystole" : "vf";
        snprintf(words, sizeof words, ECG "ppg=%s seed=%d heart_rate=%d %s@20+60",
                 seed % 3 ? "nonin-7" : "nellcor-ascii", seed, 48 + 3 * seed, kind);
        struct bedside *bedside = bedside_play(words, 120);
        assert_bedside(bedside, !is_active(bedside, kind) && !is_active(bedside, "pulse-lost"));
        assert_bedside(bedside, !bedside_alert(bedside, "pulse-lost")->open);
    }
}

static void beats_without_a_pulse_after_an_arrest_are_reported(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(BOTH "asystole@20+60 pea@70", 100);
    const struct alert *alert = bedside_alert(bedside, "pulse-lost");
    assert_true(alert_is_active(alert) && !alert->hidden && alert->priority == PRIORITY_HIGH);
    assert_false(is_active(bedside, "asystole"));
}

static void leads_that_come_back_show_their_beats_at_once(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ecg=cyton sensor-off@25+2", 32);
    assert_near(bedside->numbers.value[MEASUREMENT_HEART_RATE], 72, 5);
    bedside_run(bedside, 60);
    assert_quiet(bedside, PRIORITY_LOW);
}

static void an_arrest_shows_through_lost_bytes_in_any_ecg_protocol(void **state)
{
    (void)state;
    static const char *const PROTOCOLS[] = {"p2", "cyton", "pm6750"};
    for (size_t i = 0; i < COUNT_OF(PROTOCOLS); i++) {
        char words[96];
        snprintf(words, sizeof words, "ecg=%s lose_bytes=0.02 asystole@120", PROTOCOLS[i]);
        struct bedside *bedside = bedside_play(words, 130);
        assert_raised(bedside, "asystole", 123, 130);
        assert_string_equal(bedside_kinds(bedside, PRIORITY_HIGH), "asystole");
    }
}

static void a_frozen_device_is_lost_and_shows_no_numbers(void **state)
{
    (void)state;
    for (const struct protocol *const *protocol = protocol_list(); *protocol; protocol++) {
        for (int live = 0; live <= 1 && (*protocol)->rate_hz; live++) {
            char words[96];
            snprintf(words, sizeof words, "clock=%s %s=%s frozen@30+30", live ? "live" : "replay",
                     (*protocol)->wave[SOURCE_ECG].channels ? "ecg" : "ppg", (*protocol)->name);
            struct bedside *bedside = bedside_play(words, 59);
            assert_raised(bedside, "device-lost", 30, 40);
            assert_says(bedside, "device-lost", "frozen");
            for (int i = 0; i < MEASUREMENT_COUNT; i++)
                assert_bedside(bedside, isnan(bedside->numbers.value[i]));
            bedside_run(bedside, 75);
            assert_happened(bedside, "device-lost", ALERT_CLEARED, 59, 63);
            assert_near(
                fmaxf(bedside->numbers.value[MEASUREMENT_HEART_RATE], bedside->numbers.value[MEASUREMENT_PULSE_RATE]),
                72, 6);
        }
    }
}

static void a_device_far_under_its_rate_is_lost_at_once(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("clock=live " ECG "rate_error=-75", 60);
    assert_raised(bedside, "device-lost", 0, 5);
    assert_says(bedside, "device-lost", "configured rate");
    assert_string_equal(bedside_kinds(bedside, PRIORITY_LOW), "device-lost");
    assert_bedside(bedside, !bedside_find(bedside, "device-lost", ALERT_CLEARED));
}

static void an_ecg_at_half_or_twice_its_rate_is_read_at_the_true_one(void **state)
{
    (void)state;
    static const char *const ERRORS[] = {"rate_error=-50", "rate_error=100"};
    for (size_t i = 0; i < COUNT_OF(ERRORS); i++) {
        char words[96];
        snprintf(words, sizeof words, "clock=live " ECG "%s vt@60:170", ERRORS[i]);
        struct bedside *bedside = bedside_play(words, 59);
        assert_near(bedside->numbers.value[MEASUREMENT_HEART_RATE], 72, 5);
        bedside_run(bedside, 90);
        assert_raised(bedside, "vt", 60, 70);
        assert_never(bedside, "vf");
        assert_near(bedside->numbers.value[MEASUREMENT_HEART_RATE], 170, 5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_standstill_says_what_is_left_on_the_ecg),
        cmocka_unit_test(paced_beats_count_until_capture_is_lost),
        cmocka_unit_test(a_regular_vt_is_never_called_vf_or_poor_signal),
        cmocka_unit_test(vt_that_turns_into_vf_is_renamed),
        cmocka_unit_test(a_slow_vt_stays_for_as_long_as_it_lasts),
        cmocka_unit_test(a_wide_fast_rhythm_alone_is_medium_until_staff_call_it_usual),
        cmocka_unit_test(stronger_evidence_makes_a_wide_rhythm_high),
        cmocka_unit_test(a_wide_beat_that_was_seen_at_rest_may_speed_up),
        cmocka_unit_test(a_patient_with_a_usual_wide_beat_can_still_have_vt),
        cmocka_unit_test(a_lost_pulse_stays_high_through_an_admit_and_a_move),
        cmocka_unit_test(recovery_from_an_arrest_sounds_no_new_alert),
        cmocka_unit_test(beats_without_a_pulse_after_an_arrest_are_reported),
        cmocka_unit_test(leads_that_come_back_show_their_beats_at_once),
        cmocka_unit_test(an_arrest_shows_through_lost_bytes_in_any_ecg_protocol),
        cmocka_unit_test(a_frozen_device_is_lost_and_shows_no_numbers),
        cmocka_unit_test(a_device_far_under_its_rate_is_lost_at_once),
        cmocka_unit_test(an_ecg_at_half_or_twice_its_rate_is_read_at_the_true_one),
    };
    return cmocka_run_group_tests(tests, NULL, bedside_teardown);
}
