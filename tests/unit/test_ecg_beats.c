/* Finding, timing and labelling beats. */
#include "base/array.h"
#include "support/ecg_rig.h"
#include "support/unit.h"

static const char MIXED[] = "NNNNNNNNNVNNNNNNSNNNNW";
static const struct ecg_span EVERYWHERE = {-1, 0, INFINITY};

static struct ecg_rig *drawn(double rate_hz, int leads, const char *pattern, double interval_s)
{
    struct ecg_rig *rig = ecg_rig_new(rate_hz, leads, 60);
    ecg_rig_draw(rig, pattern, interval_s, 0.6, 59.5);
    return rig;
}

static void expect_all_from(struct ecg_rig *rig, double from_s)
{
    ecg_rig_finish(rig);
    ecg_rig_expect_beats(rig, from_s, 60);
    ecg_rig_expect_state(rig, ECG_READABLE, from_s, 60);
    ecg_rig_free(rig);
}

static void labels_beats_at_every_rate_and_lead_count(void **state)
{
    (void)state;
    static const double RATES_HZ[] = {100, 124.945, 125, 128, 200, 250, 256, 360, 500, 1000, 2000};
    for (size_t i = 0; i < COUNT_OF(RATES_HZ); i++)
        expect_all_from(drawn(RATES_HZ[i], 1 + (int)i % 3, MIXED, 0.8), 0);
}

static void follows_heart_rates_from_25_to_220(void **state)
{
    (void)state;
    static const double RATES_BPM[] = {25, 40, 60, 100, 150, 190, 220};
    for (size_t i = 0; i < COUNT_OF(RATES_BPM); i++)
        expect_all_from(drawn(250, 1 + (int)i % 2, "N", 60 / RATES_BPM[i]), 0);
}

static void takes_any_polarity_and_gain(void **state)
{
    (void)state;
    static const float GAINS[] = {-1, 0.2F, -5};
    for (size_t i = 0; i < COUNT_OF(GAINS); i++) {
        struct ecg_rig *rig = drawn(250, 1, MIXED, 0.8);
        ecg_rig_scale(rig, EVERYWHERE, GAINS[i]);
        expect_all_from(rig, 0);
    }
}

static void reads_uncalibrated_counts_on_an_offset(void **state)
{
    (void)state;
    struct ecg_rig *rig = drawn(250, 1, MIXED, 0.8);
    rig->format.calibrated = false;
    rig->format.channel[0].unit_per_count = 1;
    for (size_t i = 0; i < rig->frames; i++)
        rig->counts[i] = 4e6F + roundf(100 * rig->counts[i]);
    ecg_rig_finish(rig);
    assert_near(rig->found[2].amplitude, 1.6 * 200 * 100, 6000);
    expect_all_from(rig, 0);
}

static void ignores_mains_and_wander(void **state)
{
    (void)state;
    static const double RATES_HZ[] = {125, 250, 1000};
    for (size_t i = 0; i < 2 * COUNT_OF(RATES_HZ); i++) {
        struct ecg_rig *rig = drawn(RATES_HZ[i / 2], 1, MIXED, 0.8);
        ecg_rig_add_sine(rig, EVERYWHERE, i % 2 ? 50 : 60, 0.5);
        ecg_rig_add_sine(rig, EVERYWHERE, 0.3, 1);
        expect_all_from(rig, 0);
    }
}

static void times_normal_intervals_within_a_millisecond_at_125_hz(void **state)
{
    (void)state;
    struct ecg_rig *rig = drawn(125, 1, "N", 0.8137);
    ecg_rig_finish(rig);
    assert_int_equal(rig->found_count, rig->drawn_count);
    for (int i = 1; i < rig->found_count; i++) {
        assert_near(rig->found[i].t_s, rig->drawn[i].t_s, 0.02);
        assert_near(rig->found[i].t_s - rig->found[i - 1].t_s, rig->drawn[i].t_s - rig->drawn[i - 1].t_s, 0.001);
    }
    ecg_rig_free(rig);
}

static void measures_the_width(void **state)
{
    (void)state;
    struct ecg_rig *rig = drawn(250, 1, "NNNV", 0.8);
    ecg_rig_finish(rig);
    assert_in_range(rig->found[10].width_ms, 50, 100);
    assert_in_range(rig->found[11].width_ms, 120, 200);
    ecg_rig_free(rig);
}

static void starts_in_bigeminy_with_either_beat(void **state)
{
    (void)state;
    expect_all_from(drawn(250, 1, "NV", 0.8), 0);
    expect_all_from(drawn(250, 2, "VN", 0.8), 1);
    expect_all_from(drawn(250, 2, "WNV", 0.8), 1);
}

static void takes_bundle_branch_block_for_normal(void **state)
{
    (void)state;
    expect_all_from(drawn(250, 2, "BBBBBBBBBV", 0.8), 0);
}

static void marks_paced_beats_and_the_vpbs_among_them(void **state)
{
    (void)state;
    expect_all_from(drawn(500, 2, "PPPPPPPPPPPW", 0.85), 0);
}

static void pacing_that_sets_in_makes_no_vpbs(void **state)
{
    (void)state;
    struct ecg_rig *rig = ecg_rig_new(250, 2, 60);
    ecg_rig_draw(rig, "P", 0.9, ecg_rig_draw(rig, "N", 0.8, 0.6, 30) + 0.1, 59.5);
    expect_all_from(rig, 0);
}

static void a_fusion_when_the_pacemaker_is_due_is_no_vpb(void **state)
{
    (void)state;
    expect_all_from(drawn(360, 2, "PPPPPPPPPPPPPPPPFPPFPPPW", 0.85), 0);
}

static void tells_aberrant_beats_from_vpbs_in_atrial_fibrillation(void **state)
{
    (void)state;
    static const double INTERVALS_S[] = {0.62, 0.81, 0.55, 0.7, 1.05, 0.44, 0.66, 0.9, 0.52, 0.74, 0.58, 0.48, 0.95};
    struct ecg_rig *rig = ecg_rig_new(250, 2, 60);
    ecg_rig_add_sine(rig, EVERYWHERE, 6.3, 0.04);
    double t_s = 0;
    for (size_t i = 0; t_s < 58; i++) {
        size_t place = i % COUNT_OF(INTERVALS_S);
        t_s += INTERVALS_S[place] * (1 + 0.1 * sin((double)i));
        ecg_rig_draw(rig, place == 5 ? "R" : place == 11 ? "V" : "A", 0.7, t_s, t_s + 0.01);
    }
    ecg_rig_finish(rig);
    assert_int_equal(rig->found_count, rig->drawn_count);
    for (int i = 0; i < rig->found_count; i++)
        assert_int_equal(rig->found[i].label == BEAT_V, rig->drawn[i].label == BEAT_V);
    ecg_rig_free(rig);
}

static void a_wide_vpb_seems_no_less_premature_than_it_is(void **state)
{
    (void)state;
    struct ecg_rig *rig = drawn(250, 2, "NNNNVNNNNW", 0.8);
    ecg_rig_finish(rig);
    assert_int_equal(rig->found_count, rig->drawn_count);
    for (int i = 4; i < rig->found_count; i += 5)
        assert_near(rig->found[i].t_s - rig->found[i - 1].t_s, rig->drawn[i].t_s - rig->drawn[i - 1].t_s - 0.02, 0.015);
    ecg_rig_free(rig);
}

static void relearns_a_changed_lead_by_itself(void **state)
{
    (void)state;
    struct ecg_rig *rig = ecg_rig_new(250, 1, 60);
    double changed_s = ecg_rig_draw(rig, "N", 0.8, 0.6, 25);
    rig->view[0] = 2.3F;
    ecg_rig_draw(rig, "NNNNNNNNNNNNNNNNNNNNNNNNV", 0.8, changed_s, 59.5);
    ecg_rig_finish(rig);
    assert_in_range(ecg_rig_count(rig, BEAT_V, 0, 35), 0, 2);
    expect_all_from(rig, 35);
}

static void relearns_on_request_and_drops_no_beat(void **state)
{
    (void)state;
    struct ecg_rig *rig = ecg_rig_new(250, 2, 60);
    double changed_s = ecg_rig_draw(rig, "N", 0.8, 0.6, 25);
    ecg_rig_draw(rig, "BBBBBBBBBV", 0.8, changed_s, 59.5);
    ecg_rig_feed(rig, changed_s, 10);
    ecg_relearn(rig->ecg);
    ecg_rig_finish(rig);
    assert_false(ecg_rig_status_at(rig, changed_s - 1)->learning);
    assert_true(ecg_rig_status_at(rig, changed_s + 1)->learning);
    assert_false(ecg_rig_status_at(rig, changed_s + 9)->learning);
    expect_all_from(rig, 0);
}

static void labels_within_one_and_a_half_seconds_or_on_finding_the_next_beat(void **state)
{
    (void)state;
    static const double INTERVALS_S[] = {0.5, 0.8, 1.5};
    for (size_t i = 0; i < COUNT_OF(INTERVALS_S); i++) {
        struct ecg_rig *rig = drawn(250, 2, MIXED, INTERVALS_S[i]);
        ecg_rig_feed(rig, 60, 1);
        assert_true(rig->found_count > 30);
        for (int beat = 8; beat < rig->found_count - 1; beat++)
            assert_true(rig->labelled_s[beat] <= fmax(rig->found[beat].t_s + 1.5, rig->found[beat + 1].t_s + 0.6));
        ecg_rig_free(rig);
    }
}

static struct ecg_rig *troubled_run(size_t chunk_frames)
{
    struct ecg_rig *rig = drawn(360, 2, MIXED, 0.7);
    ecg_rig_add_noise(rig, (struct ecg_span){-1, 20, 30}, 0.5);
    ecg_rig_scale(rig, (struct ecg_span){0, 33, 33.02}, NAN);
    ecg_rig_scale(rig, (struct ecg_span){-1, 40, 42}, NAN);
    ecg_rig_feed(rig, 50, chunk_frames);
    ecg_break(rig->ecg);
    ecg_rig_feed(rig, 60, chunk_frames);
    return rig;
}

static void chunks_never_change_the_result(void **state)
{
    (void)state;
    static const size_t CHUNKS[] = {1, 7, 23, 1000};
    struct ecg_rig *whole = troubled_run(SIZE_MAX);
    assert_true(whole->found_count > 60);
    for (size_t i = 0; i < COUNT_OF(CHUNKS); i++) {
        struct ecg_rig *cut = troubled_run(CHUNKS[i]);
        assert_int_equal(cut->found_count, whole->found_count);
        assert_int_equal(cut->status_count, whole->status_count);
        for (int beat = 0; beat < cut->found_count; beat++) {
            assert_near(cut->found[beat].t_s, whole->found[beat].t_s, 0);
            assert_near(cut->found[beat].quality, whole->found[beat].quality, 0);
            assert_int_equal(cut->found[beat].label, whole->found[beat].label);
        }
        for (int status = 0; status < cut->status_count; status++)
            assert_int_equal(cut->status[status].state, whole->status[status].state);
        ecg_rig_free(cut);
    }
    ecg_rig_free(whole);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(labels_beats_at_every_rate_and_lead_count),
        cmocka_unit_test(follows_heart_rates_from_25_to_220),
        cmocka_unit_test(takes_any_polarity_and_gain),
        cmocka_unit_test(reads_uncalibrated_counts_on_an_offset),
        cmocka_unit_test(ignores_mains_and_wander),
        cmocka_unit_test(times_normal_intervals_within_a_millisecond_at_125_hz),
        cmocka_unit_test(measures_the_width),
        cmocka_unit_test(starts_in_bigeminy_with_either_beat),
        cmocka_unit_test(takes_bundle_branch_block_for_normal),
        cmocka_unit_test(marks_paced_beats_and_the_vpbs_among_them),
        cmocka_unit_test(pacing_that_sets_in_makes_no_vpbs),
        cmocka_unit_test(a_fusion_when_the_pacemaker_is_due_is_no_vpb),
        cmocka_unit_test(tells_aberrant_beats_from_vpbs_in_atrial_fibrillation),
        cmocka_unit_test(a_wide_vpb_seems_no_less_premature_than_it_is),
        cmocka_unit_test(relearns_a_changed_lead_by_itself),
        cmocka_unit_test(relearns_on_request_and_drops_no_beat),
        cmocka_unit_test(labels_within_one_and_a_half_seconds_or_on_finding_the_next_beat),
        cmocka_unit_test(chunks_never_change_the_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
