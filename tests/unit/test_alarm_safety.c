/* The safety rules of docs/alarms.md, each as a scenario. */
#include "base/array.h"
#include "support/bedside.h"
#include "support/unit.h"

#include <stdio.h>

#define BOTH "ecg=p2 ppg=nonin-7 "
#define PPG "ppg=nonin-7 "

/* The ECG shows this from now on, while the oximeter stays with the scenario. */
static void give_ecg_its_own_episode(struct bedside *bedside, const char *episode)
{
    static struct scenario scenario;
    struct bedside_device *ecg = &bedside->devices[SOURCE_ECG];
    struct error error;
    scenario = bedside->scenario;
    assert_true(scenario_add_episode(&scenario, episode, 0, 0, &error));
    transmitter_close(&ecg->transmitter);
    assert_true(transmitter_open(&ecg->transmitter, &ecg->settings, &scenario, NULL, &error));
}

static struct bedside *play_arrest_on_the_ecg_alone(const char *kind, const char *words, double until_s)
{
    char episode[32];
    snprintf(episode, sizeof episode, "%s@40", kind);
    struct bedside *bedside = bedside_start(words);
    give_ecg_its_own_episode(bedside, episode);
    bedside_run(bedside, until_s);
    return bedside;
}

static const char *const ARRESTS[] = {"asystole", "vf"};

static void a_good_pulse_refutes_an_arrest_but_not_in_silence(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(ARRESTS); i++) {
        struct bedside *bedside = play_arrest_on_the_ecg_alone(ARRESTS[i], BOTH, 90);
        assert_never(bedside, ARRESTS[i]);
        assert_raised(bedside, "poor-signal", 45, 60);
        assert_says(bedside, "poor-signal", "but there is a pulse");
    }
}

static void a_refuted_arrest_sounds_also_during_or_after_noise(void **state)
{
    (void)state;
    static const char *const NOISES[] = {BOTH "ecg.artefact@30+200:3", BOTH "ecg.artefact@255+45:3"};
    for (size_t i = 0; i < COUNT_OF(NOISES); i++) {
        struct bedside *bedside = bedside_start(NOISES[i]);
        give_ecg_its_own_episode(bedside, "asystole@300");
        bedside_run(bedside, 315);
        assert_says(bedside, "poor-signal", "but there is a pulse");
        assert_bedside(bedside, alert_needs_answer(bedside_alert(bedside, "poor-signal")));
    }
}

static void nothing_less_than_a_good_pulse_refutes_an_arrest(void **state)
{
    (void)state;
    static const char *const DOUBTFUL[] = {
        BOTH "ppg.artefact@30:3", BOTH "ppg.sensor-off@30",  BOTH "ppg.dropout@30",
        BOTH "cuff@30+60",        "ecg=p2 ppg=masimo-ascii", /* its numbers may be old */
    };
    for (size_t i = 0; i < COUNT_OF(ARRESTS) * COUNT_OF(DOUBTFUL); i++) {
        const char *kind = ARRESTS[i % COUNT_OF(ARRESTS)];
        struct bedside *bedside = play_arrest_on_the_ecg_alone(kind, DOUBTFUL[i / COUNT_OF(ARRESTS)], 52);
        assert_raised(bedside, kind, 40, 50);
    }
}

static void movement_of_the_hand_does_not_hide_a_real_arrest(void **state)
{
    (void)state;
    for (int seed = 0; seed < 12; seed++) {
        char words[128];
        snprintf(words, sizeof words, BOTH "seed=%d %s@20 ppg.artefact@%d:%g", seed, ARRESTS[seed % 2], 15 + seed / 2,
                 0.3 * (1 + seed % 3));
        struct bedside *bedside = bedside_play(words, 60);
        assert_raised(bedside, ARRESTS[seed % 2], 20, 30);
        assert_bedside(bedside, !bedside_find(bedside, ARRESTS[seed % 2], ALERT_CLEARED));
    }
}

static void a_refuted_arrest_is_raised_when_the_pulse_goes_too(void **state)
{
    (void)state;
    struct bedside *bedside = play_arrest_on_the_ecg_alone("asystole", BOTH "ppg.sensor-off@70", 90);
    assert_raised(bedside, "asystole", 70, 75);
    bedside = play_arrest_on_the_ecg_alone("asystole", BOTH "ppg.artefact@60+3:3 ppg.artefact@80:3", 100);
    assert_raised(bedside, "asystole", 80, 90);
}

static void a_clean_ecg_never_cancels_a_lost_pulse(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(BOTH "pea@40", 200);
    const struct alert *alert = bedside_alert(bedside, "pulse-lost");
    assert_string_equal(alert->title, "ECG present, no pulse");
    assert_says(bedside, "pulse-lost", "ECG present, no pulse");
    assert_happened(bedside, "pulse-lost", ALERT_ESCALATED, 83, 87);
    assert_true(alert->priority == PRIORITY_HIGH && isnan(alert->cleared_s) && !alert->hidden);
}

static void an_oximeter_that_searches_has_lost_the_pulse(void **state)
{
    (void)state;
    static const char *const OXIMETERS[] = {"nonin-2", "nonin-7", "contec-legacy", "contec-v7",
                                            "bci",     "pm6750",  "masimo-ascii",  "nellcor-ascii"};
    for (size_t i = 0; i < COUNT_OF(OXIMETERS); i++) {
        char words[64];
        snprintf(words, sizeof words, "ppg=%s pea@40", OXIMETERS[i]);
        struct bedside *bedside = bedside_play(words, 100);
        assert_raised(bedside, "pulse-lost", 48, 60);
        assert_bedside(bedside, bedside_alert(bedside, "pulse-lost")->priority == PRIORITY_HIGH);
    }
}

static void a_damaged_line_hides_no_lost_pulse(void **state)
{
    (void)state;
    static const char *const LINES[] = {PPG "lose_bytes=0.01", "ppg=contec-v7 lose_bytes=0.01",
                                        "ppg=bci flip_bytes=0.01", "ppg=pm6750 lose_bytes=0.001"};
    for (size_t i = 0; i < COUNT_OF(LINES); i++) {
        char words[64];
        snprintf(words, sizeof words, "clock=live %s pea@40", LINES[i]);
        struct bedside *bedside = bedside_play(words, 100);
        assert_raised(bedside, "pulse-lost", 48, 60);
        assert_bedside(bedside, bedside_alert(bedside, "pulse-lost")->priority == PRIORITY_HIGH);
    }
}

static void a_stray_pulse_does_not_restart_the_wait(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(PPG "heart_rate=60 hrv=0 pea@40+15 pea@56+15 pea@72", 100);
    assert_happened(bedside, "pulse-lost", ALERT_ESCALATED, 83, 87);
    assert_bedside(bedside, !bedside_find(bedside, "pulse-lost", ALERT_CLEARED));
}

static void a_probe_that_is_off_is_no_lost_pulse_and_escalates(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(PPG "sensor-off@40", 160);
    assert_string_equal(bedside_kinds(bedside, PRIORITY_LOW), "sensor-off");
    assert_quiet(bedside, PRIORITY_HIGH);
    bedside_run(bedside, 170);
    assert_string_equal(bedside_kinds(bedside, PRIORITY_HIGH), "sensor-off");
}

static void a_sensor_that_comes_off_clears_no_physiological_alert(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"asystole@20", "asystole"},
        {"vf@20", "vf"},
        {"vt@20", "vt"},
        {"pea@20", "pulse-lost"},
        {"brady@20", "extreme-brady"},
        {"tachy@20:130", "tachy"},
        {"desaturation@20", "desaturation"},
        {"bigeminy@20", "vpb-rate"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char words[128];
        snprintf(words, sizeof words, BOTH "%s %s@60", CASES[i][0], i % 2 ? "sensor-off" : "dropout");
        struct bedside *bedside = bedside_play(words, 300);
        assert_bedside(bedside, isnan(bedside_alert(bedside, CASES[i][1])->cleared_s));
    }
}

static void a_sensor_that_stays_off_ends_no_watch(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(PPG "profile=dialysis desaturation@20 sensor-off@60", 1000);
    assert_int_equal(bedside->patients, 0);
    assert_true(isnan(bedside_alert(bedside, "desaturation")->cleared_s));
    assert_true(isnan(bedside_alert(bedside, "sensor-off")->cleared_s));
    assert_int_equal(bedside->numbers.state[SOURCE_PPG], SHOWN_OFF);
}

static void a_cuff_makes_no_latched_red_alarm(void **state)
{
    (void)state;
    static const char *const CUFFS[] = {
        BOTH "cuff@40+30",
        PPG "cuff@40+35",
        PPG "profile=dialysis cuff@40+45 cuff@100+45",
        "ppg=contec-v7 profile=dialysis cuff@40+30",
        "ppg=masimo-ascii cuff@40+30",
        PPG "pulse_lost_high_s=90 cuff@40+75",
    };
    for (size_t i = 0; i < COUNT_OF(CUFFS); i++) {
        struct bedside *bedside = bedside_play(CUFFS[i], 180);
        assert_string_equal(bedside_kinds(bedside, PRIORITY_LOW), "pulse-lost");
        assert_quiet(bedside, PRIORITY_HIGH);
        assert_false(bedside_alert(bedside, "pulse-lost")->open);
    }
}

static void a_patients_own_delay_can_outlast_the_cuff(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(PPG "pulse_lost_delay_s=45 cuff@40+30", 120);
    assert_quiet(bedside, PRIORITY_LOW);
}

static void a_pulse_alone_names_no_rhythm(void **state)
{
    (void)state;
    static const char *const EPISODES[] = {"asystole@40", "vf@40", "vt@40", "brady@40", "brady@40:45", "tachy@40"};
    static const char *const DIAGNOSES[] = {"asystole", "cardia", "ventricular", "heart rate", "heartbeat"};
    for (size_t i = 0; i < COUNT_OF(EPISODES); i++) {
        char words[64];
        snprintf(words, sizeof words, PPG "%s", EPISODES[i]);
        struct bedside *bedside = bedside_play(words, 100);
        assert_bedside(bedside, *bedside_kinds(bedside, PRIORITY_MEDIUM));
        for (int k = 0; k < bedside->alert_count; k++) {
            const struct alert *alert = &bedside->alerts[k].alert;
            assert_bedside(bedside, alert->condition > CONDITION_VT && alert->condition != CONDITION_VPB_RUN);
            for (size_t d = 0; d < COUNT_OF(DIAGNOSES); d++)
                assert_bedside(bedside,
                               !strcasestr(alert->title, DIAGNOSES[d]) && !strcasestr(alert->reason, DIAGNOSES[d]));
        }
    }
}

static void pulseless_bigeminy_is_a_low_pulse_rate_and_no_bradycardia(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(PPG "heart_rate=90 pulseless=1 bigeminy@40", 100);
    assert_string_equal(bedside_alert(bedside, "brady")->title, "Low pulse rate");
    assert_says(bedside, "brady", "Low pulse rate: 4");
    bedside = bedside_play(PPG "heart_rate=66 pulseless=1 trigeminy@40", 100);
    assert_quiet(bedside, PRIORITY_HIGH);
    bedside = bedside_play(BOTH "pulseless=1 bigeminy@40", 100);
    assert_string_equal(bedside_kinds(bedside, PRIORITY_LOW), "bigeminy vpb-rate");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_good_pulse_refutes_an_arrest_but_not_in_silence),
        cmocka_unit_test(a_refuted_arrest_sounds_also_during_or_after_noise),
        cmocka_unit_test(nothing_less_than_a_good_pulse_refutes_an_arrest),
        cmocka_unit_test(movement_of_the_hand_does_not_hide_a_real_arrest),
        cmocka_unit_test(a_refuted_arrest_is_raised_when_the_pulse_goes_too),
        cmocka_unit_test(a_clean_ecg_never_cancels_a_lost_pulse),
        cmocka_unit_test(an_oximeter_that_searches_has_lost_the_pulse),
        cmocka_unit_test(a_damaged_line_hides_no_lost_pulse),
        cmocka_unit_test(a_stray_pulse_does_not_restart_the_wait),
        cmocka_unit_test(a_probe_that_is_off_is_no_lost_pulse_and_escalates),
        cmocka_unit_test(a_sensor_that_comes_off_clears_no_physiological_alert),
        cmocka_unit_test(a_sensor_that_stays_off_ends_no_watch),
        cmocka_unit_test(a_cuff_makes_no_latched_red_alarm),
        cmocka_unit_test(a_patients_own_delay_can_outlast_the_cuff),
        cmocka_unit_test(a_pulse_alone_names_no_rhythm),
        cmocka_unit_test(pulseless_bigeminy_is_a_low_pulse_rate_and_no_bradycardia),
    };
    return cmocka_run_group_tests(tests, NULL, bedside_teardown);
}
