/* AF over time, its burden, and what needs both signals. */
#include "base/array.h"
#include "rhythm/burden.h"
#include "support/rhythm_rig.h"
#include "support/unit.h"

static void finds_af_and_its_end_within_a_minute(void **state)
{
    struct rhythm_rig *rig = *state;
    assert_int_equal(rhythm_now(rig->rhythm, NULL), RHYTHM_UNKNOWN);
    rig_sinus(rig, 150, 800);
    assert_int_equal(rhythm_now(rig->rhythm, NULL), RHYTHM_SINUS);
    rig_af(rig, 60);
    assert_int_equal(rhythm_now(rig->rhythm, NULL), RHYTHM_AF);
    rig_af(rig, 240);
    rig_sinus(rig, 75, 800);
    assert_int_equal(rhythm_now(rig->rhythm, NULL), RHYTHM_SINUS);
    assert_int_equal(rig_count(rig, "rhythm"), 3);
    assert_near(rhythm_burden(rig->rhythm).af_s, 300, 30);
}

static void takes_no_pattern_of_ectopy_for_af(void **state)
{
    struct rhythm_rig *rig = *state;
    for (int period = 2; period <= 4; period++) {
        for (int i = 0; i < 200; i++) {
            double coupling_ms = 480 + i * 37 % 50;
            rig_beat(rig, coupling_ms, i < 100 ? BEAT_V : BEAT_N);
            rig_beat(rig, 1600 - coupling_ms + i * 13 % 20, BEAT_N);
            rig_sinus(rig, period - 2, 800 + i * 7 % 20);
        }
    }
    assert_int_equal(rig_count(rig, "rhythm"), 1);
    assert_int_equal(rhythm_now(rig->rhythm, NULL), RHYTHM_SINUS);
}

/* Each cycle is a VPB at a fixed coupling, and then a pause as random as AF makes it. */
static void af_lasts_through_bigeminy(void **state)
{
    struct rhythm_rig *rig = *state;
    rig_af(rig, 90);
    for (int i = 0; i < 150; i++) {
        rig_beat(rig, 450, BEAT_V);
        rig_af(rig, 0.1);
    }
    assert_int_equal(rhythm_now(rig->rhythm, NULL), RHYTHM_AF);
    assert_int_equal(rig_count(rig, "rhythm"), 1);
}

static void takes_no_irregularity_amid_noise_for_af(void **state)
{
    struct rhythm_rig *rig = *state;
    for (int i = 0; i < 50; i++) {
        for (int unreadable = 0; unreadable < 4; unreadable++)
            rig_beat(rig, 700, BEAT_Q);
        rig_af(rig, 5);
    }
    assert_int_equal(rig_count(rig, "rhythm"), 0);
}

static void forgets_a_rhythm_and_indices_that_it_cannot_see(void **state)
{
    struct rhythm_rig *rig = *state;
    rig_af(rig, 150);
    assert_true(member_number(rig_last(rig, "indices", "ecg"), "sdnn_ms") > 100);
    for (int second = 0; second < 1000; second++)
        rhythm_advance(rig->rhythm, rig->t_s + second);
    assert_string_equal(member_text(rig_last(rig, "rhythm", "ecg"), "rhythm"), "unknown");
    assert_true(isnan(member_number(rig_last(rig, "indices", "ecg"), "sdnn_ms")));
    assert_true(member_number(rig_last(rig, "indices", "ecg"), "t") < 600);
    assert_true(rhythm_burden(rig->rhythm).known_s < 240);
}

static void follows_the_ppg_once_the_ecg_is_gone(void **state)
{
    struct rhythm_rig *rig = *state;
    enum source source;
    rig->plays[SOURCE_PPG] = true;
    rig_sinus(rig, 100, 800);
    assert_int_equal(rhythm_now(rig->rhythm, &source), RHYTHM_SINUS);
    assert_int_equal(source, SOURCE_ECG);
    rig->plays[SOURCE_ECG] = false;
    rig_af(rig, 120);
    assert_int_equal(rhythm_now(rig->rhythm, &source), RHYTHM_AF);
    assert_int_equal(source, SOURCE_PPG);
}

static void counts_the_burden_whichever_source_reports_first(void **state)
{
    (void)state;
    for (int ppg_first = 0; ppg_first < 2; ppg_first++) {
        struct burden burden = {0};
        burden_change(&burden, SOURCE_PPG, RHYTHM_SINUS, 10);
        burden_change(&burden, SOURCE_ECG, RHYTHM_AF, 20);
        if (ppg_first)
            burden_change(&burden, SOURCE_PPG, RHYTHM_AF, 101);
        burden_change(&burden, SOURCE_ECG, RHYTHM_UNKNOWN, 100);
        if (!ppg_first)
            burden_change(&burden, SOURCE_PPG, RHYTHM_AF, 101);
        burden_change(&burden, SOURCE_PPG, RHYTHM_UNKNOWN, 200);
        assert_near(burden_until(&burden, 300).af_s, 80 + 99, 0);
        assert_near(burden_until(&burden, 300).known_s, 190, 0);
    }
}

static void finds_a_pulses_own_qrs_behind_any_delay(void **state)
{
    static const double TRANSITS_S[] = {0.25, 0.7, 1.3, 1.9, -0.05};
    struct rhythm_rig *rig = *state;
    rig->plays[SOURCE_PPG] = true;
    for (size_t c = 0; c < COUNT_OF(TRANSITS_S); c++) {
        rhythm_forget(rig->rhythm, rig->t_s);
        rig->transit_s = TRANSITS_S[c];
        for (int i = 0; i < 80; i++)
            rig_beat(rig, 600 + 20 * sin(i), BEAT_N);
        assert_near(rig->last_transit_ms, 1000 * TRANSITS_S[c], 0.01);
        assert_near(rhythm_transit_ms(rig->rhythm, rig->t_s), 1000 * TRANSITS_S[c], 0.01);
        assert_true(isnan(rhythm_transit_ms(rig->rhythm, rig->t_s + 15)));
    }
    rig->plays[SOURCE_ECG] = false;
    rig_sinus(rig, 1, 600);
    assert_true(isnan(rig->last_transit_ms));
}

static void compares_the_sources_on_shared_vpbs(void **state)
{
    struct rhythm_rig *rig = *state;
    rig_turbulence(rig, 5, 0); /* the ECG's alone */
    rig->plays[SOURCE_PPG] = true;
    for (int early_ms = 10; early_ms <= 30; early_ms += 10) {
        rig_sinus(rig, 6, 1000);
        rig->transit_s -= early_ms / 1000.0;
        rig_pulseless_vpb(rig, 600, 1400);
        rig->transit_s += early_ms / 1000.0;
        rig_sinus(rig, 15, 1000);
    }
    const json_t *agreement = rig_last(rig, "agreement", NULL);
    const json_t *onset = json_object_get(agreement, "to");
    const json_t *transit_ms = json_object_get(agreement, "transit_ms");
    assert_near(member_number(agreement, "n"), 3, 0);
    assert_near(member_number(onset, "ecg"), 0, 1e-3);
    assert_near(member_number(onset, "bias"), 1, 1e-3);
    assert_near(json_number_value(json_array_get(json_object_get(onset, "limits"), 1)), 1 + 1.96 * 0.5, 1e-3);
    assert_near(json_number_value(json_array_get(transit_ms, 0)), 250, 0.1);
    assert_true(json_is_null(json_array_get(transit_ms, 5)));
    assert_near(json_number_value(json_array_get(transit_ms, 6)), 230, 0.1);
    assert_near(json_number_value(json_array_get(transit_ms, 21)), 250, 0.1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIGGED(finds_af_and_its_end_within_a_minute),
        RIGGED(takes_no_pattern_of_ectopy_for_af),
        RIGGED(af_lasts_through_bigeminy),
        RIGGED(takes_no_irregularity_amid_noise_for_af),
        RIGGED(forgets_a_rhythm_and_indices_that_it_cannot_see),
        RIGGED(follows_the_ppg_once_the_ecg_is_gone),
        cmocka_unit_test(counts_the_burden_whichever_source_reports_first),
        RIGGED(finds_a_pulses_own_qrs_behind_any_delay),
        RIGGED(compares_the_sources_on_shared_vpbs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
