/* What an ECG teaches the PPG's analyser. Each patient's pulses look like one thing, and the ECG says another. */
#include "support/ppg_rig.h"
#include "support/unit.h"

static const double ECG_UNTIL_S = 120, END_S = 200, TEACHING_DELAY_S = 10;

/* The ECG calls each premature beat `called`, or with 0 shows none there. Returns the VPBs after it has gone. */
static int vpbs_after_teaching(const char *pattern, enum beat_label called, struct beat_clusters *taught)
{
    struct ppg_rig *rig = ppg_rig_new(75, END_S);
    ppg_rig_draw(rig, pattern, 0.85, 0.5, END_S - 1);
    ppg_rig_feed(rig, 0.1, 64);
    ppg_use_teaching(rig->ppg, taught);
    for (const struct beat *beat = rig->drawn; beat->t_s < ECG_UNTIL_S; beat++) {
        ppg_rig_feed(rig, beat->t_s + TEACHING_DELAY_S, 64);
        if (beat->label == BEAT_N || called)
            ppg_teach(rig->ppg, beat->t_s, beat->label == BEAT_N ? BEAT_N : called, false);
    }
    ppg_rig_finish(rig);
    int vpbs = ppg_rig_count(rig, BEAT_V, END_S - 60, END_S);
    ppg_rig_free(rig);
    return vpbs;
}

static void atrial_beats_with_a_full_pause_stop_passing_for_vpbs(void **state)
{
    (void)state;
    assert_in_range(vpbs_after_teaching("NNNNNNV", BEAT_V, NULL), 9, 11);
    assert_int_equal(vpbs_after_teaching("NNNNNNV", BEAT_S, &(struct beat_clusters){0}), 0);
}

static void vpbs_that_reset_the_sinus_node_stop_passing_for_atrial_beats(void **state)
{
    (void)state;
    assert_int_equal(vpbs_after_teaching("NNNNNNS", BEAT_V, NULL), 0);
    assert_in_range(vpbs_after_teaching("NNNNNNS", BEAT_V, &(struct beat_clusters){0}), 9, 11);
}

static void blocked_beats_stop_passing_for_vpbs_without_a_pulse(void **state)
{
    (void)state;
    assert_in_range(vpbs_after_teaching("NNNNNN0", 0, NULL), 9, 11);
    assert_int_equal(vpbs_after_teaching("NNNNNN0", 0, &(struct beat_clusters){0}), 0);
}

static void a_patient_who_had_none_may_still_begin_to_have_vpbs(void **state)
{
    (void)state;
    struct beat_clusters taught = {0};
    vpbs_after_teaching("N", BEAT_N, &taught);
    assert_true(taught.recent.normal > 100 && taught.recent.atrial + taught.recent.ventricular == 0);
    struct ppg_rig *rig = ppg_rig_new(75, 120);
    ppg_rig_draw(rig, "NNNNNNVNNNNNN0", 0.85, 0.5, 119);
    ppg_rig_feed(rig, 0.1, 64);
    ppg_use_teaching(rig->ppg, &taught);
    ppg_rig_finish(rig);
    ppg_rig_expect_beats(rig, 20, 115);
    ppg_rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(atrial_beats_with_a_full_pause_stop_passing_for_vpbs),
        cmocka_unit_test(vpbs_that_reset_the_sinus_node_stop_passing_for_atrial_beats),
        cmocka_unit_test(blocked_beats_stop_passing_for_vpbs_without_a_pulse),
        cmocka_unit_test(a_patient_who_had_none_may_still_begin_to_have_vpbs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
