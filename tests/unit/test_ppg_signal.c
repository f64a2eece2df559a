/* Faults in the signal, and the status that the alarms stand on. */
#include "base/array.h"
#include "support/ppg_rig.h"
#include "support/unit.h"

static struct ppg_rig *sinus(double until_s)
{
    struct ppg_rig *rig = ppg_rig_new(75, 60);
    ppg_rig_draw(rig, "N", 0.8, 0.5, until_s);
    ppg_rig_add_hiss(rig, (struct ppg_span){0, 60}, 0.002);
    return rig;
}

static void a_clean_pulse_is_proven_within_seconds_and_stays_so(void **state)
{
    (void)state;
    static const double RATES_BPM[] = {30, 75, 180};
    for (size_t i = 0; i < COUNT_OF(RATES_BPM); i++) {
        double interval_s = 60 / RATES_BPM[i];
        struct ppg_rig *rig = ppg_rig_new(75, 60);
        ppg_rig_draw(rig, "N", interval_s, 0.5, 60);
        ppg_rig_finish(rig);
        ppg_rig_expect_state(rig, PPG_READABLE, 0.5, 60);
        for (int t_s = 7; t_s < 59; t_s++) {
            assert_near(ppg_rig_status_at(rig, t_s)->last_good_pulse_s, t_s, 1.02 * interval_s + 1);
            assert_true(ppg_rig_status_at(rig, t_s)->quality > 0.8);
        }
        ppg_rig_free(rig);
    }
}

static void motion_is_unreadable_and_makes_no_vpb(void **state)
{
    (void)state;
    for (uint32_t seed = 1; seed <= 12; seed++) {
        struct ppg_rig *rig = sinus(60);
        rig->seed = seed;
        ppg_rig_add_motion(rig, (struct ppg_span){20, 35}, 0.5 + 0.1 * seed);
        ppg_rig_finish(rig);
        assert_int_equal(ppg_rig_count(rig, BEAT_V, 0, 60), 0);
        assert_true(ppg_rig_count(rig, BEAT_Q, 20, 35) > ppg_rig_count(rig, BEAT_N, 20, 35));
        assert_int_equal(ppg_rig_status_at(rig, 33)->state, PPG_NOISY);
        ppg_rig_expect_beats(rig, 0, 19);
        ppg_rig_expect_beats(rig, 39, 59);
        ppg_rig_expect_state(rig, PPG_READABLE, 42, 60);
        ppg_rig_free(rig);
    }
}

static void clipping_is_unreadable_and_makes_no_vpb(void **state)
{
    (void)state;
    for (int tenths = 7; tenths <= 12; tenths++) {
        struct ppg_rig *rig = sinus(60);
        rig->format.channel[0].min_count = -100;
        rig->format.channel[0].max_count = 1200;
        ppg_rig_shift(rig, (struct ppg_span){20.2, 20.2 + tenths}, tenths / 10.0);
        ppg_rig_finish(rig);
        assert_int_equal(ppg_rig_count(rig, BEAT_V, 0, 60), 0);
        assert_int_equal(ppg_rig_count(rig, BEAT_N, 21.5, 20 + tenths), 0);
        ppg_rig_expect_beats(rig, 24 + tenths, 59);
        ppg_rig_free(rig);
    }
}

static void a_vpb_counts_although_the_pulse_after_its_pause_is_spoilt(void **state)
{
    (void)state;
    struct ppg_rig *rig = ppg_rig_new(75, 60);
    ppg_rig_draw(rig, "NNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNN0", 0.8, 0.5, 60);
    const struct beat *after = &rig->drawn[40];
    assert_int_equal(after->pulse, PULSE_PN0);
    ppg_rig_scale(rig, (struct ppg_span){after->t_s - 0.3, after->t_s + 0.1}, 2.5f);
    ppg_rig_finish(rig);
    assert_int_equal(ppg_rig_count(rig, BEAT_V, 0, 60), 1);
    assert_int_equal(ppg_rig_first_after(rig, after->t_s - 0.2)->label, BEAT_Q);
    ppg_rig_free(rig);
}

static void a_gain_step_makes_no_vpb_and_loses_no_pulse(void **state)
{
    (void)state;
    static const float GAINS[] = {0.25f, 0.5f, 2, 4};
    for (size_t i = 0; i < COUNT_OF(GAINS); i++) {
        for (int phase = 0; phase < 8; phase++) {
            struct ppg_rig *rig = sinus(60);
            ppg_rig_scale(rig, (struct ppg_span){30 + phase / 10.0, 60}, GAINS[i]);
            ppg_rig_finish(rig);
            assert_int_equal(ppg_rig_count(rig, BEAT_V, 0, 60), 0);
            ppg_rig_expect_beats(rig, 34, 59);
            ppg_rig_expect_state(rig, PPG_READABLE, 37, 60);
            ppg_rig_free(rig);
        }
    }
}

static void locks_on_at_once_after_a_gap_that_is_no_pause(void **state)
{
    (void)state;
    static const double GAPS_S[] = {0.1, 0.25, 0.5, 0.8, 1.6, 10};
    for (size_t i = 0; i < COUNT_OF(GAPS_S); i++) {
        for (int phase = 0; phase < 8; phase++) {
            struct ppg_rig *rig = sinus(60);
            struct ppg_span gap = {20 + phase / 10.0, 20 + phase / 10.0 + GAPS_S[i]};
            ppg_rig_scale(rig, gap, NAN);
            ppg_rig_finish(rig);
            assert_int_equal(ppg_rig_count(rig, BEAT_V, 0, 60) + ppg_rig_count(rig, BEAT_S, 0, 60), 0);
            ppg_rig_expect_beats(rig, gap.to_s + 1, 59);
            for (const struct beat *beat = rig->found + 1; beat < rig->found + rig->found_count; beat++)
                assert_true(beat->after_gap || beat->label == BEAT_Q || fabs(beat->t_s - beat[-1].t_s - 0.8) < 0.03);
            if (GAPS_S[i] > 1)
                ppg_rig_expect_state(rig, PPG_OFF, gap.from_s + 0.4, gap.to_s);
            ppg_rig_free(rig);
        }
    }
}

static void a_lost_sample_or_a_flipped_bit_costs_nothing(void **state)
{
    (void)state;
    struct ppg_rig *rig = sinus(60);
    for (size_t i = 200; i < rig->frames; i += 131)
        rig->counts[i] = i % 2 ? NAN : rig->counts[i] + 2048;
    ppg_rig_finish(rig);
    ppg_rig_expect_beats(rig, 0, 59);
    for (int i = 1; i < rig->found_count; i++)
        assert_false(rig->found[i].after_gap);
    ppg_rig_free(rig);
}

static void what_is_left_of_a_stopped_pulse_is_no_pulse(void **state)
{
    (void)state;
    for (int left = 0; left < 4; left++) {
        struct ppg_rig *rig = sinus(20);
        struct ppg_span after = {21, 60};
        if (left == 1)
            ppg_rig_add_hiss(rig, after, 0.02);
        if (left == 2) /* a ventilator */
            ppg_rig_add_sine(rig, after, 0.25, 0.3);
        if (left == 3)
            ppg_rig_add_motion(rig, after, 0.015);
        ppg_rig_finish(rig);
        ppg_rig_expect_state(rig, PPG_PULSELESS, 23.5, 60);
        const struct ppg_status *status = ppg_rig_status_at(rig, 59);
        assert_true(status->last_good_pulse_s < 20 && status->last_pulse_s < 20 && status->quality == 0);
        assert_int_equal(ppg_rig_count(rig, BEAT_N, 20, 60) + ppg_rig_count(rig, BEAT_V, 0, 60), 0);
        ppg_rig_free(rig);
    }
}

/* As when an oximeter turns its gain up on nothing, or the arm is moved during an arrest. */
static void noise_of_any_size_never_proves_a_pulse(void **state)
{
    (void)state;
    for (uint32_t seed = 1; seed <= 40; seed++) {
        struct ppg_rig *rig = sinus(seed % 2 ? 20 : 0);
        rig->seed = seed;
        if (seed % 5)
            ppg_rig_add_motion(rig, (struct ppg_span){20.5, 60}, 0.025 * seed);
        else
            ppg_rig_add_hiss(rig, (struct ppg_span){20.5, 60}, 0.025 * seed);
        ppg_rig_finish(rig);
        assert_near(fmax(ppg_rig_status_at(rig, 59)->last_good_pulse_s, 0), 0, 21.5);
        ppg_rig_free(rig);
    }
}

static void the_pulse_is_taken_up_again_after_a_cuff_however_small(void **state)
{
    (void)state;
    static const float SIZES[] = {1, 0.3f, 0.08f};
    for (size_t i = 0; i < COUNT_OF(SIZES); i++) {
        struct ppg_rig *rig = sinus(15);
        rig->height *= SIZES[i];
        ppg_rig_draw(rig, "N", 0.8, 40, 60);
        ppg_rig_finish(rig);
        ppg_rig_expect_state(rig, PPG_PULSELESS, 18.5, 40);
        ppg_rig_expect_state(rig, PPG_READABLE, 46, 60);
        assert_true(ppg_rig_status_at(rig, 46)->last_good_pulse_s > 43);
        assert_true(ppg_rig_first_after(rig, 20)->after_gap);
        assert_int_equal(ppg_rig_count(rig, BEAT_V, 0, 60), 0);
        ppg_rig_expect_beats(rig, 44, 59);
        ppg_rig_free(rig);
    }
}

static void relearning_forgets_the_patient(void **state)
{
    (void)state;
    struct ppg_rig *rig = sinus(29);
    rig->height = -60;
    ppg_rig_draw(rig, "N", 0.6, 31, 60);
    ppg_rig_feed(rig, 30.5, 64);
    ppg_relearn(rig->ppg);
    ppg_rig_finish(rig);
    assert_true(isinf(ppg_rig_status_at(rig, 31)->last_pulse_s) && ppg_rig_status_at(rig, 31)->learning);
    assert_true(ppg_rig_first_after(rig, 30)->after_gap);
    ppg_rig_expect_beats(rig, 0, 59);
    ppg_rig_free(rig);
}

static void relearning_never_looks_like_a_probe_that_came_off(void **state)
{
    (void)state;
    for (int hundredths = 0; hundredths < 25; hundredths++) {
        struct ppg_rig *rig = sinus(59);
        ppg_rig_feed(rig, 10 + hundredths / 100.0, 64);
        ppg_relearn(rig->ppg);
        ppg_rig_feed(rig, 20, 64);
        ppg_rig_expect_state(rig, PPG_READABLE, 9, 19);
        ppg_rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_clean_pulse_is_proven_within_seconds_and_stays_so),
        cmocka_unit_test(motion_is_unreadable_and_makes_no_vpb),
        cmocka_unit_test(clipping_is_unreadable_and_makes_no_vpb),
        cmocka_unit_test(a_vpb_counts_although_the_pulse_after_its_pause_is_spoilt),
        cmocka_unit_test(a_gain_step_makes_no_vpb_and_loses_no_pulse),
        cmocka_unit_test(locks_on_at_once_after_a_gap_that_is_no_pause),
        cmocka_unit_test(a_lost_sample_or_a_flipped_bit_costs_nothing),
        cmocka_unit_test(what_is_left_of_a_stopped_pulse_is_no_pulse),
        cmocka_unit_test(noise_of_any_size_never_proves_a_pulse),
        cmocka_unit_test(the_pulse_is_taken_up_again_after_a_cuff_however_small),
        cmocka_unit_test(relearning_forgets_the_patient),
        cmocka_unit_test(relearning_never_looks_like_a_probe_that_came_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
