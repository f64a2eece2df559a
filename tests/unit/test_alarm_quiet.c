/* What sounds and what does not: notices, episodes, values that hover, known AF and a cuff. */
#include "support/bedside.h"
#include "support/unit.h"

#include <stdio.h>

static const struct patient_flags CUFF = {.cuff_on_probe_arm = true};

/* When alerts of this kind, or with NULL of any, began to need an answer. Returns how often. */
static int soundings(const struct bedside *bedside, const char *kind, double *last_s)
{
    static bool sounding[BEDSIDE_ALERTS];
    int count = 0;
    memset(sounding, 0, sizeof sounding);
    for (const struct logged_alert *each = bedside->alerts; each < bedside->alerts + bedside->alert_count; each++) {
        bool *was = &sounding[each->alert.id % BEDSIDE_ALERTS], is = alert_needs_answer(&each->alert);
        if (is && !*was && (!kind || strcmp(kind, each->alert.kind) == 0)) {
            count++;
            *(last_s ? last_s : &(double){0}) = each->t_s;
        }
        *was = is;
    }
    return count;
}

static int raised(const struct bedside *bedside, const char *kind)
{
    int count = 0;
    for (int i = 0; i < bedside->alert_count; i++)
        count += bedside->alerts[i].alert.change == ALERT_RAISED && strcmp(bedside->alerts[i].alert.kind, kind) == 0;
    return count;
}

static void repeat(struct bedside *bedside, const char *name, const char *value, int first_s, int length_s, int every_s,
                   int times)
{
    for (int i = 0; i < times; i++) {
        char word[64];
        snprintf(word, sizeof word, "%s@%d+%d%s", name, first_s + i * every_s, length_s, value);
        bedside_add(bedside, word);
    }
}

static void set_notice(struct bedside *bedside, enum condition condition, enum notice notice)
{
    struct own_limits own = bed_encounter(bedside->bed)->limits;
    own.has_notice[condition] = true;
    own.notice[condition] = notice;
    assert_true(bed_set_limits(bedside->bed, &own, &(struct contradiction){0}));
}

static void answer(struct bedside *bedside, const char *kind)
{
    assert_true(bed_acknowledge(bedside->bed, bedside_alert(bedside, kind)->id, "nurse"));
}

static void patterns_are_emitted_without_sound(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ecg=p2 bigeminy@30+10 trigeminy@260+12 vt@100+0.8:120 vpb_per_min=0", 300);
    assert_int_equal(bedside_alert(bedside, "bigeminy")->notice, NOTICE_SHOW);
    assert_int_equal(bedside_alert(bedside, "trigeminy")->notice, NOTICE_SHOW);
    assert_int_equal(bedside_alert(bedside, "couplet")->notice, NOTICE_LOG);
    assert_bedside(bedside, soundings(bedside, NULL, NULL) == 0);
}

static void a_repeat_is_counted_and_silent_until_it_is_worse(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ppg=nonin-7");
    repeat(bedside, "desaturation", ":87", 30, 45, 300, 3);
    bedside_add(bedside, "desaturation@930+60:81");
    bedside_run(bedside, 900);
    const struct alert *third = bedside_alert(bedside, "low-spo2");
    assert_bedside(bedside, third->count == 3 && third->notice == NOTICE_SHOW && isnan(third->sounded_after_s));
    assert_int_equal(third->episode, bedside_find(bedside, "low-spo2", ALERT_RAISED)->alert.id);
    assert_bedside(bedside, soundings(bedside, NULL, NULL) == 1);
    bedside_run(bedside, 1000);
    assert_bedside(bedside, soundings(bedside, "low-spo2", NULL) == 2);
}

static void a_silent_repeat_that_lasts_sounds_and_sooner_if_nobody_had_answered(void **state)
{
    (void)state;
    for (int answered = 0; answered <= 1; answered++) {
        struct bedside *bedside = bedside_play("ppg=nonin-7 desaturation@30+45:87 desaturation@400:87", 70);
        if (answered)
            answer(bedside, "low-spo2");
        bedside_run(bedside, 1400);
        double last_s;
        assert_bedside(bedside, soundings(bedside, "low-spo2", &last_s) == 2);
        assert_near(last_s - bedside_alert(bedside, "low-spo2")->raised_s, answered ? 900 : 120, 1);
    }
}

static void it_sounds_anew_after_a_long_gap_a_new_limit_or_for_the_next_patient(void **state)
{
    (void)state;
    for (int change = 0; change < 3; change++) {
        struct bedside *bedside = bedside_play("ecg=p2 tachy@20+40:128 tachy@300+40:132", 200);
        if (change == 2)
            bedside_admit(bedside);
        else
            bedside_add(bedside, change ? "tachy_bpm=125" : "episode_gap_s=200");
        bedside_run(bedside, 340);
        assert_bedside(bedside, raised(bedside, "tachy") == 2 && soundings(bedside, "tachy", NULL) == 2);
    }
}

static void every_lethal_repeat_and_every_loose_sensor_sounds(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ecg=p2");
    repeat(bedside, "vt", "", 30, 8, 80, 3);
    repeat(bedside, "sensor-off", "", 70, 10, 80, 3);
    for (int i = 0; i < 3; i++) {
        bedside_run(bedside, 60 + 80 * i);
        answer(bedside, "vt");
    }
    bedside_run(bedside, 260);
    assert_bedside(bedside, soundings(bedside, "vt", NULL) == 3 && soundings(bedside, "sensor-off", NULL) == 3);
    assert_int_equal(bedside_alert(bedside, "vt")->count, 3);
}

static void a_rate_that_hovers_at_its_limit_is_one_alert(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ecg=p2 heart_rate=128 hrv=5");
    repeat(bedside, "tachy", ":148", 30, 20, 80, 6);
    bedside_run(bedside, 500);
    assert_bedside(bedside,
                   raised(bedside, "extreme-tachy") == 1 && bedside_alert(bedside, "extreme-tachy")->count == 6);
    assert_bedside(bedside, bedside_alert(bedside, "extreme-tachy")->lapsed);
    bedside_run(bedside, 660);
    assert_happened(bedside, "extreme-tachy", ALERT_CLEARED, 625, 645);
}

static void a_rate_that_keeps_coming_back_from_far_makes_two(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ecg=p2");
    repeat(bedside, "tachy", ":160", 30, 20, 80, 6);
    bedside_run(bedside, 500);
    assert_bedside(bedside,
                   raised(bedside, "extreme-tachy") == 2 && bedside_alert(bedside, "extreme-tachy")->count == 6);
}

static void a_red_alert_that_is_held_in_its_limits_hides_nothing_new(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ecg=p2 brady@40+25:33 brady@110+25:33 asystole@220+2.8", 230);
    assert_bedside(bedside, bedside_alert(bedside, "extreme-brady")->lapsed && soundings(bedside, "pause", NULL) == 1);

    bedside = bedside_play("ppg=nonin-7 desaturation@30+40:72 desaturation@130+40:72 desaturation@230:84", 260);
    const struct alert *low = bedside_alert(bedside, "low-spo2");
    assert_bedside(bedside, bedside_alert(bedside, "desaturation")->lapsed && low->open && !low->hidden);
    assert_bedside(bedside, strstr(low->reason, "SpO2 8"));
}

static void a_repeat_sounds_if_a_restart_has_lost_how_bad_it_was(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ecg=p2 asystole@40+2.8 asystole@400+3", 60);
    bedside_restart(bedside, 62);
    bedside_run(bedside, 410);
    assert_bedside(bedside, raised(bedside, "pause") == 2 && alert_needs_answer(bedside_alert(bedside, "pause")));
}

static void a_limit_that_is_moved_past_the_rate_ends_its_alert_soon(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ecg=p2 heart_rate=125 hrv=5", 40);
    bedside_add(bedside, "tachy_bpm=135");
    bedside_run(bedside, 60);
    assert_happened(bedside, "tachy", ALERT_CLEARED, 49, 52);
}

static void a_notice_holds_at_once_and_through_a_move_and_a_restart_but_not_for_the_next_patient(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ecg=p2 heart_rate=128", 40);
    set_notice(bedside, CONDITION_TACHY, NOTICE_LOG);
    assert_int_equal(bedside_alert(bedside, "tachy")->notice, NOTICE_SHOW); /* the quietest that the profile allows */
    bedside_move(bedside);
    bedside_run(bedside, 80);
    bedside_restart(bedside, 85);
    bedside_reload(bedside);
    bedside_run(bedside, 400);
    assert_bedside(bedside, soundings(bedside, "tachy", NULL) == 1 && !bedside_alert(bedside, "tachy")->escalation);
    bedside_admit(bedside);
    bedside_run(bedside, 430);
    assert_bedside(bedside, alert_needs_answer(bedside_alert(bedside, "tachy")));
}

static void an_alert_that_is_turned_up_again_sounds(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ecg=p2 heart_rate=128");
    set_notice(bedside, CONDITION_TACHY, NOTICE_SHOW);
    bedside_run(bedside, 60);
    set_notice(bedside, CONDITION_TACHY, NOTICE_SOUND);
    bedside_run(bedside, 72);
    answer(bedside, "tachy");
    assert_near(bedside_alert(bedside, "tachy")->answered_after_s, 12, 0.3);
}

static void a_quiet_alert_hides_no_louder_one(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ecg=p2 bigeminy@30+10 trigeminy@60+12 vpb_per_min=0");
    set_notice(bedside, CONDITION_TRIGEMINY, NOTICE_SOUND);
    bedside_run(bedside, 80);
    assert_bedside(bedside,
                   alert_is_active(bedside_alert(bedside, "bigeminy")) && soundings(bedside, "trigeminy", NULL) == 1);
}

static void a_sensor_that_is_turned_down_sounds_once_the_patient_is_long_unwatched(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ppg=nonin-7 sensor-off@20");
    bedside->profile.limits.notice[CONDITION_ECG_OFF] = NOTICE_LOG;
    bedside_reload(bedside);
    bedside_run(bedside, 200);
    double last_s;
    assert_bedside(bedside, soundings(bedside, "sensor-off", &last_s) == 1);
    assert_near(last_s, 145, 2);
}

static void noise_on_one_of_two_signals_sounds_only_if_it_lasts(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ecg=p2 ppg=nonin-7 ppg.artefact@20:3", 150);
    assert_bedside(bedside, bedside_alert(bedside, "poor-signal")->open && soundings(bedside, NULL, NULL) == 0);
    bedside_run(bedside, 220);
    assert_bedside(bedside, soundings(bedside, "poor-signal", NULL) == 1);
}

static void known_af_is_only_logged_and_its_rate_still_sounds(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ecg=p2 af@0:90 af@120:175");
    bedside_set_flags(bedside, (struct patient_flags){.known_af = true});
    bedside_run(bedside, 180);
    assert_int_equal(bedside_find(bedside, "af", ALERT_RAISED)->alert.notice, NOTICE_LOG);
    assert_bedside(bedside, !soundings(bedside, "af", NULL) && soundings(bedside, "extreme-tachy", NULL) == 1);
}

static const char *const OXIMETERS[] = {"ppg=nonin-7", "ppg=contec-v7 profile=dialysis", "ppg=bci", "ppg=masimo-ascii",
                                        "ecg=p2 ppg=nonin-2"};

static void a_cuff_is_shown_without_sound(void **state)
{
    (void)state;
    for (size_t i = 0; i < sizeof OXIMETERS / sizeof *OXIMETERS; i++) {
        struct bedside *bedside = bedside_start(OXIMETERS[i]);
        bedside_set_flags(bedside, CUFF);
        for (int k = 0; k < 4; k++)
            repeat(bedside, "cuff", "", 40 + 100 * k, 22 + 5 * k, 0, 1);
        bedside_run(bedside, 440);
        assert_bedside(bedside, raised(bedside, "pulse-lost") == 4 && soundings(bedside, NULL, NULL) == 0);
    }
}

static double went_high_s(const struct bedside *bedside)
{
    for (int i = 0; i < bedside->alert_count; i++)
        if (bedside->alerts[i].alert.priority == PRIORITY_HIGH && alert_needs_answer(&bedside->alerts[i].alert))
            return bedside->alerts[i].t_s;
    return NAN;
}

static void an_arrest_under_the_cuff_sounds_when_it_outlasts_one_and_goes_high_on_time(void **state)
{
    (void)state;
    for (size_t i = 0; i < sizeof OXIMETERS / sizeof *OXIMETERS; i++) {
        double high_s[2], sounded_s;
        for (int flagged = 0; flagged <= 1; flagged++) {
            struct bedside *bedside = bedside_start(OXIMETERS[i]);
            bedside_set_flags(bedside, (struct patient_flags){.cuff_on_probe_arm = flagged});
            bedside_add(bedside, "cuff@40+30");
            bedside_add(bedside, "pea@55");
            bedside_run(bedside, 120);
            high_s[flagged] = went_high_s(bedside);
            assert_bedside(bedside, soundings(bedside, "pulse-lost", &sounded_s) == 1);
            assert_near(sounded_s - bedside_alert(bedside, "pulse-lost")->onset_s, flagged ? 45 : 12.5,
                        flagged ? 0.5 : 3);
        }
        assert_near(high_s[1], high_s[0], 0);
    }
}

static void a_stop_that_does_not_look_like_a_cuff_sounds_at_once(void **state)
{
    (void)state;
    static const char *const STOPS[] = {"ppg=nonin-7 pea@0", "ppg=nonin-7 brady@20+20:30 asystole@40"};
    for (size_t i = 0; i < 2; i++) {
        struct bedside *bedside = bedside_start(STOPS[i]);
        bedside_set_flags(bedside, CUFF);
        bedside_run(bedside, 60);
        assert_bedside(bedside, alert_needs_answer(&bedside_find(bedside, "pulse-lost", ALERT_RAISED)->alert));
    }
}

static void the_third_stop_in_a_row_is_no_cuff(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ppg=nonin-7");
    bedside_set_flags(bedside, CUFF);
    repeat(bedside, "asystole", "", 40, 30, 50, 3);
    bedside_run(bedside, 140);
    assert_bedside(bedside, raised(bedside, "pulse-lost") == 2 && soundings(bedside, "pulse-lost", NULL) == 0);
    bedside_run(bedside, 155);
    assert_bedside(bedside, soundings(bedside, "pulse-lost", NULL) == 1);
}

static void a_stop_that_ends_in_noise_is_not_left_silent(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_start("ppg=nonin-7 profile=dialysis pea@40 artefact@62:3");
    bedside_set_flags(bedside, CUFF);
    bedside_run(bedside, 97);
    assert_bedside(bedside, soundings(bedside, "pulse-lost", NULL) == 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_are_emitted_without_sound),
        cmocka_unit_test(a_repeat_is_counted_and_silent_until_it_is_worse),
        cmocka_unit_test(a_silent_repeat_that_lasts_sounds_and_sooner_if_nobody_had_answered),
        cmocka_unit_test(it_sounds_anew_after_a_long_gap_a_new_limit_or_for_the_next_patient),
        cmocka_unit_test(every_lethal_repeat_and_every_loose_sensor_sounds),
        cmocka_unit_test(a_rate_that_hovers_at_its_limit_is_one_alert),
        cmocka_unit_test(a_rate_that_keeps_coming_back_from_far_makes_two),
        cmocka_unit_test(a_red_alert_that_is_held_in_its_limits_hides_nothing_new),
        cmocka_unit_test(a_repeat_sounds_if_a_restart_has_lost_how_bad_it_was),
        cmocka_unit_test(a_limit_that_is_moved_past_the_rate_ends_its_alert_soon),
        cmocka_unit_test(a_notice_holds_at_once_and_through_a_move_and_a_restart_but_not_for_the_next_patient),
        cmocka_unit_test(an_alert_that_is_turned_up_again_sounds),
        cmocka_unit_test(a_quiet_alert_hides_no_louder_one),
        cmocka_unit_test(a_sensor_that_is_turned_down_sounds_once_the_patient_is_long_unwatched),
        cmocka_unit_test(noise_on_one_of_two_signals_sounds_only_if_it_lasts),
        cmocka_unit_test(known_af_is_only_logged_and_its_rate_still_sounds),
        cmocka_unit_test(a_cuff_is_shown_without_sound),
        cmocka_unit_test(an_arrest_under_the_cuff_sounds_when_it_outlasts_one_and_goes_high_on_time),
        cmocka_unit_test(a_stop_that_does_not_look_like_a_cuff_sounds_at_once),
        cmocka_unit_test(the_third_stop_in_a_row_is_no_cuff),
        cmocka_unit_test(a_stop_that_ends_in_noise_is_not_left_silent),
    };
    return cmocka_run_group_tests(tests, NULL, bedside_teardown);
}
