/* Each condition, from a simulated patient through a device's protocol to its alert. Episodes begin at 40 s. */
#include "base/array.h"
#include "support/bedside.h"
#include "support/unit.h"

#include <stdio.h>

#define BOTH "ecg=p2 ppg=nonin-7 "
#define ECG "ecg=p2 "
#define PPG "ppg=nonin-7 "

static const struct scene {
    const char *words, *kind;
    enum priority priority;
    double earliest_s, latest_s;
    const char *reason;
} SCENES[] = {
    {BOTH "asystole@40+20", "asystole", PRIORITY_HIGH, 43, 50, "No heartbeat on the ECG"},
    {ECG "asystole@40+20", "asystole", PRIORITY_HIGH, 43, 50, "No heartbeat on the ECG"},
    {BOTH "vf@40+20", "vf", PRIORITY_HIGH, 40, 50, "fibrillation"},
    {ECG "vf@40+20", "vf", PRIORITY_HIGH, 40, 50, "fibrillation"},
    {BOTH "vt@40+10", "vt", PRIORITY_HIGH, 40, 50, "ventricular beats in a row at 1"},
    {ECG "vt@40+4:125", "vt", PRIORITY_HIGH, 40, 50, "ventricular beats in a row at 12"},
    {BOTH "brady@40+40:34", "extreme-brady", PRIORITY_HIGH, 40, 50, "Low heart rate: "},
    {BOTH "brady@40+40:22", "extreme-brady", PRIORITY_HIGH, 40, 50, "limit 40"},
    {ECG "hrv=0 brady@40+40:41", "extreme-brady", PRIORITY_HIGH, 40, 55, "it fell from 72 to 41/min"},
    {PPG "brady@40+40:34", "extreme-brady", PRIORITY_HIGH, 40, 50, "Low pulse rate: "},
    {BOTH "tachy@40+40:160", "extreme-tachy", PRIORITY_HIGH, 40, 50, "High heart rate: "},
    {PPG "tachy@40+40:160", "extreme-tachy", PRIORITY_HIGH, 40, 50, "High pulse rate: "},
    {PPG "desaturation@40+40:76", "desaturation", PRIORITY_HIGH, 55, 62, "%, limit 80%"},
    {"ppg=masimo-ascii desaturation@40+40:76", "desaturation", PRIORITY_HIGH, 55, 63, "%, limit 80%"},
    {PPG "asystole@40+60", "pulse-lost", PRIORITY_HIGH, 48, 52, "No pulse at the finger"},
    {BOTH "brady@40+40:45", "brady", PRIORITY_MEDIUM, 55, 68, "/min, limit 50"},
    {"ppg=nellcor-ascii brady@40+40:45", "brady", PRIORITY_MEDIUM, 55, 70, "Low pulse rate: "},
    {BOTH "tachy@40+40:130", "tachy", PRIORITY_MEDIUM, 55, 68, "/min, limit 120"},
    {BOTH "asystole@40+2.5", "pause", PRIORITY_MEDIUM, 42, 48, "No heartbeat for 3."},
    {PPG "asystole@40+2.5", "pause", PRIORITY_MEDIUM, 42, 50, "No readable pulse for 3."},
    {PPG "desaturation@40+40:86", "low-spo2", PRIORITY_MEDIUM, 55, 65, "SpO2 86%, limit 90%"},
    {ECG "af@40+100", "af", PRIORITY_MEDIUM, 50, 115, "atrial fibrillation"},
    {PPG "af@40+100", "af", PRIORITY_MEDIUM, 50, 115, "Confirm the rhythm with an ECG"},
    {BOTH "vt@40+6:85", "vpb-run", PRIORITY_MEDIUM, 41, 48, "VPBs in a row at 8"},
    {ECG "vpbs@40+60:18", "vpb-rate", PRIORITY_MEDIUM, 55, 100, "16 VPBs in the last minute, limit 10"},
    {PPG "vpbs@40+60:18", "vpb-rate", PRIORITY_MEDIUM, 55, 105, "VPBs in the last minute, limit 10"},
    {ECG "bigeminy@40+15", "bigeminy", PRIORITY_LOW, 43, 52, "Every second beat"},
    {PPG "pulseless=0 bigeminy@40+15", "bigeminy", PRIORITY_LOW, 43, 58, "Every second pulse"},
    {ECG "trigeminy@40+15", "trigeminy", PRIORITY_LOW, 45, 55, "Every third beat"},
    {ECG "couplet@40", "couplet", PRIORITY_LOW, 41, 48, "Two VPBs in a row"},
    {BOTH "ecg.sensor-off@40+30", "sensor-off", PRIORITY_LOW, 45, 48, "Check the electrodes"},
    {PPG "sensor-off@40+30", "sensor-off", PRIORITY_MEDIUM, 45, 47, "Put the probe back"},
    {BOTH "ppg.artefact@40+70:2", "poor-signal", PRIORITY_LOW, 70, 105, "The pulse cannot be read"},
    {BOTH "ecg.artefact@40+70:5", "poor-signal", PRIORITY_LOW, 70, 105, "The ECG cannot be read"},
    {"clock=live " BOTH "ppg.dropout@40+20", "device-lost", PRIORITY_LOW, 42, 49, "Nothing comes from the oximeter"},
    {"clock=live " ECG "dropout@40+20", "device-lost", PRIORITY_MEDIUM, 42, 49, "Nothing comes from the ECG device"},
};

static void each_condition_raises_one_alert_in_time_and_clears(void **state)
{
    (void)state;
    for (const struct scene *scene = SCENES; scene < SCENES + COUNT_OF(SCENES); scene++) {
        struct bedside *bedside = bedside_play(scene->words, 39.9);
        assert_quiet(bedside, PRIORITY_LOW);
        while (bedside->now_s < 400 && !bedside_find(bedside, scene->kind, ALERT_CLEARED))
            bedside_run(bedside, bedside->now_s + 10);
        assert_raised(bedside, scene->kind, scene->earliest_s, scene->latest_s);
        assert_says(bedside, scene->kind, scene->reason);
        const struct alert *alert = bedside_alert(bedside, scene->kind);
        assert_bedside(bedside, alert->id == bedside_find(bedside, scene->kind, ALERT_RAISED)->alert.id);
        assert_bedside(bedside, alert->priority == scene->priority && !isnan(alert->cleared_s));
        assert_bedside(bedside, alert->open == (scene->priority == PRIORITY_HIGH));
        if (scene->priority < PRIORITY_HIGH)
            assert_quiet(bedside, PRIORITY_HIGH);
    }
}

static void grave_rhythms_are_told_within_ten_seconds_for_any_patient(void **state)
{
    (void)state;
    static const char *const EPISODES[][2] = {
        {"asystole@20", "asystole"},
        {"vf@20", "vf"},
        {"vt@20:140", "vt"},
        {"vt@20:220", "vt"},
        {"brady@20:30", "extreme-brady"},
        {"tachy@20:170", "extreme-tachy"},
    };
    for (int seed = 1; seed <= 8; seed++) {
        for (size_t i = 0; i < COUNT_OF(EPISODES); i++) {
            char words[128];
            snprintf(words, sizeof words, "%s seed=%d heart_rate=%d %s", seed % 2 ? BOTH : ECG, seed, 55 + 6 * seed,
                     EPISODES[i][0]);
            struct bedside *bedside = bedside_play(words, 31);
            assert_raised(bedside, EPISODES[i][1], 20, 30);
        }
    }
}

static void a_slow_spell_is_not_lost_when_the_ecg_comes_back_in_the_middle_of_it(void **state)
{
    (void)state;
    for (int back_s = 40; back_s <= 47; back_s++) {
        char words[128];
        snprintf(words, sizeof words, BOTH "ecg.sensor-off@20+%d brady@40+8:34", back_s - 20);
        struct bedside *bedside = bedside_play(words, 52);
        assert_raised(bedside, "extreme-brady", 40, 50);
        snprintf(words, sizeof words, BOTH "ecg.sensor-off@20+%d pulseless=1 bigeminy@40", back_s - 20);
        bedside = bedside_play(words, 80);
        assert_bedside(bedside, !(bedside_when(bedside, "extreme-brady", ALERT_RAISED) > back_s + 3));
    }
}

static void grave_rhythms_need_no_normal_beat_to_learn_from(void **state)
{
    (void)state;
    static const char *const KINDS[] = {"asystole", "vf", "vt"};
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        char words[32];
        snprintf(words, sizeof words, ECG "%s", KINDS[i]);
        struct bedside *bedside = bedside_play(words, 11);
        assert_raised(bedside, KINDS[i], 0, 10);
    }
}

static void an_ordinary_patient_raises_nothing(void **state)
{
    (void)state;
    static const char *const PATIENTS[] = {
        BOTH "heart_rate=55 hrv=50",
        BOTH "heart_rate=110 vpb_per_min=2",
        PPG "apb_per_min=3 vpb_per_min=1",
        "ppg=contec-v7 low-perfusion@60:0.4",
        BOTH "tachy@40+12:128 desaturation@100+10:85 sensor-off@150+3 artefact@200+10",
    };
    for (size_t i = 0; i < COUNT_OF(PATIENTS); i++) {
        struct bedside *bedside = bedside_play(PATIENTS[i], 300);
        assert_quiet(bedside, PRIORITY_LOW);
    }
}

static void movement_and_a_bad_line_raise_nothing_grave(void **state)
{
    (void)state;
    static const char *const TROUBLES[] = {
        "artefact@30+60:1", "artefact@30+60:3", "lose_bytes=0.003", "flip_bytes=0.003", "garbage@40+10", "dropout@40+6",
    };
    static const char *const DEVICES[] = {BOTH, ECG, PPG};
    for (size_t i = 0; i < COUNT_OF(TROUBLES) * COUNT_OF(DEVICES); i++) {
        char words[128];
        snprintf(words, sizeof words, "clock=live seed=%zu %s %s", i, DEVICES[i % COUNT_OF(DEVICES)],
                 TROUBLES[i / COUNT_OF(DEVICES)]);
        struct bedside *bedside = bedside_play(words, 110);
        assert_quiet(bedside, PRIORITY_HIGH);
    }
}

static void a_patients_own_limits_count_at_once(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(ECG "heart_rate=45", 40);
    assert_raised(bedside, "brady", 15, 30);
    bedside_add(bedside, "brady_bpm=41");
    bedside_run(bedside, 60);
    assert_happened(bedside, "brady", ALERT_CLEARED, 40, 51);
    bedside_add(bedside, "brady_bpm=60");
    bedside_add(bedside, "extreme_brady_bpm=50");
    bedside_run(bedside, 70);
    assert_raised(bedside, "extreme-brady", 60, 66);
    assert_says(bedside, "extreme-brady", "limit 50");
}

static void a_steady_rate_just_inside_an_extreme_limit_is_not_extreme(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(BOTH "heart_rate=41 hrv=5", 120);
    assert_string_equal(bedside_kinds(bedside, PRIORITY_LOW), "brady");
    bedside = bedside_play(BOTH "tachy@20:137", 120);
    assert_string_equal(bedside_kinds(bedside, PRIORITY_LOW), "tachy");
}

static void four_vpbs_are_a_run_and_five_are_vt(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(ECG "heart_rate=60 hrv=0 vt@20.4+1.5:150", 40);
    assert_string_equal(bedside_kinds(bedside, PRIORITY_LOW), "vpb-run");
    assert_int_equal(bedside->numbers.value[MEASUREMENT_VPB_RATE], 4);
    bedside = bedside_play(ECG "heart_rate=60 hrv=0 vt@20.4+1.9:150", 40);
    assert_string_equal(bedside_kinds(bedside, PRIORITY_HIGH), "vt");
    assert_int_equal(bedside->numbers.value[MEASUREMENT_VPB_RATE], 5);
}

static void a_graver_condition_hides_those_it_implies(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(BOTH "vt@20", 50);
    assert_false(bedside_alert(bedside, "vt")->hidden);
    assert_true(bedside_alert(bedside, "extreme-tachy")->hidden);
    assert_true(bedside_alert(bedside, "tachy")->hidden);
    assert_true(bedside_alert(bedside, "vpb-rate")->hidden);
}

static void one_event_leaves_one_red_alert_to_answer(void **state)
{
    (void)state;
    static const char *const KINDS[] = {"vt", "vf", "asystole"};
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        char words[64];
        snprintf(words, sizeof words, BOTH "%s@20+12", KINDS[i]);
        struct bedside *bedside = bedside_play(words, 90);
        for (int k = 0; k < bedside->alert_count; k++) {
            const struct alert *last = bedside_alert(bedside, CONDITIONS[bedside->alerts[k].alert.condition].kind);
            assert_bedside(bedside, (last->open && last->priority == PRIORITY_HIGH) ==
                                        (last == bedside_alert(bedside, KINDS[i])));
        }
    }
}

static void a_low_battery_is_told_when_its_flag_stays(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("");
    struct error error;
    assert_true(monitor_attach(bedside_monitor(bedside), &(struct signal_format){.source = SOURCE_PPG}, &error));
    for (int t_s = 0; t_s < 60; t_s++)
        monitor_reading(bedside_monitor(bedside), &(struct device_reading){.source = SOURCE_PPG,
                                                                           .t_s = t_s,
                                                                           .sensor = SENSOR_ON,
                                                                           .battery_low = t_s == 5 || t_s >= 30,
                                                                           .spo2_percent = 97,
                                                                           .pulse_rate_bpm = 70});
    assert_string_equal(bedside_kinds(bedside, PRIORITY_LOW), "battery-low");
    assert_raised(bedside, "battery-low", 39, 42);
}

static void a_lost_device_is_told_at_once_with_its_cause(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(ECG, 20);
    bed_device_lost(bedside->bed, SOURCE_ECG, "The port is gone");
    assert_string_equal(bedside_kinds(bedside, PRIORITY_MEDIUM), "device-lost");
    assert_says(bedside, "device-lost", "The port is gone");
}

static void an_answered_desaturation_sounds_again_as_it_deepens(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ppg=nonin-7 desaturation@10+50:78 desaturation@60:50", 59);
    assert_true(bed_acknowledge(bedside->bed, bedside_alert(bedside, "desaturation")->id, "nurse"));
    bedside_run(bedside, 75);
    assert_happened(bedside, "desaturation", ALERT_ESCALATED, 60, 70);
    assert_false(alert_is_answered(bedside_alert(bedside, "desaturation")));
    assert_int_equal(bedside_alert(bedside, "desaturation")->reminder, REMINDER_WORSE);
}

static void an_answered_asystole_sounds_again_while_it_lasts(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(ECG "asystole@20", 40);
    assert_true(bed_acknowledge(bedside->bed, bedside_alert(bedside, "asystole")->id, "nurse"));
    bedside_restart(bedside, 60);
    bedside_run(bedside, 170);
    assert_happened(bedside, "asystole", ALERT_ESCALATED, 159, 161);
    assert_int_equal(bedside_alert(bedside, "asystole")->reminder, REMINDER_LASTING);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_condition_raises_one_alert_in_time_and_clears),
        cmocka_unit_test(grave_rhythms_are_told_within_ten_seconds_for_any_patient),
        cmocka_unit_test(a_slow_spell_is_not_lost_when_the_ecg_comes_back_in_the_middle_of_it),
        cmocka_unit_test(grave_rhythms_need_no_normal_beat_to_learn_from),
        cmocka_unit_test(an_ordinary_patient_raises_nothing),
        cmocka_unit_test(movement_and_a_bad_line_raise_nothing_grave),
        cmocka_unit_test(a_patients_own_limits_count_at_once),
        cmocka_unit_test(a_steady_rate_just_inside_an_extreme_limit_is_not_extreme),
        cmocka_unit_test(four_vpbs_are_a_run_and_five_are_vt),
        cmocka_unit_test(a_graver_condition_hides_those_it_implies),
        cmocka_unit_test(one_event_leaves_one_red_alert_to_answer),
        cmocka_unit_test(a_low_battery_is_told_when_its_flag_stays),
        cmocka_unit_test(a_lost_device_is_told_at_once_with_its_cause),
        cmocka_unit_test(an_answered_desaturation_sounds_again_as_it_deepens),
        cmocka_unit_test(an_answered_asystole_sounds_again_while_it_lasts),
    };
    return cmocka_run_group_tests(tests, NULL, bedside_teardown);
}
