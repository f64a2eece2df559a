/* The state of the signal, and faults in it. */
#include <string.h>

#include "base/array.h"
#include "support/ecg_rig.h"
#include "support/unit.h"

static struct ecg_rig *sinus(double rate_hz, int leads, double until_s)
{
    struct ecg_rig *rig = ecg_rig_new(rate_hz, leads, 60);
    ecg_rig_draw(rig, "N", 0.8, 0.6, until_s);
    return rig;
}

static const struct beat *first_after(const struct ecg_rig *rig, double t_s)
{
    const struct beat *beat = rig->found;
    while (beat < rig->found + rig->found_count && beat->t_s < t_s)
        beat++;
    assert_true(beat < rig->found + rig->found_count);
    return beat;
}

static void carries_on_when_a_lead_is_lost_flat_or_drowned(void **state)
{
    (void)state;
    for (int fault = 0; fault < 6; fault++) {
        struct ecg_rig *rig = ecg_rig_new(250, 2, 60);
        struct ecg_span span = {fault % 2, 20.3, 45.1};
        ecg_rig_draw(rig, "NNNNNNNNNV", 0.8, 0.6, 59.5);
        if (fault < 4)
            ecg_rig_scale(rig, span, fault < 2 ? NAN : 0);
        else
            ecg_rig_add_noise(rig, span, 1);
        ecg_rig_finish(rig);
        ecg_rig_expect_beats(rig, 0, 60);
        ecg_rig_expect_state(rig, ECG_READABLE, 0, 60);
        const struct ecg_status *status = ecg_rig_status_at(rig, 35);
        assert_true(fault < 2 ? isnan(status->lead_quality[span.lead]) : status->lead_quality[span.lead] < 0.5);
        assert_true(status->lead_quality[1 - span.lead] > 0.8);
        ecg_rig_free(rig);
    }
}

static void missing_samples_are_a_gap_and_no_flat_line(void **state)
{
    (void)state;
    struct ecg_rig *rig = sinus(250, 2, 59.5);
    ecg_rig_scale(rig, (struct ecg_span){-1, 20.2, 30.2}, NAN);
    for (size_t i = 2 * (size_t)(250 * 25); i < 2 * rig->frames; i++)
        rig->counts[i] += 900;
    ecg_rig_finish(rig);
    ecg_rig_expect_state(rig, ECG_OFF, 20.7, 30.2);
    ecg_rig_expect_state(rig, ECG_READABLE, 30.7, 60);
    ecg_rig_expect_beats(rig, 0, 20.1);
    ecg_rig_expect_beats(rig, 30.3, 60);
    assert_true(first_after(rig, 20.2)->after_gap);
    assert_false(first_after(rig, 20.2)[1].after_gap);
    assert_false(first_after(rig, 20.2)[-1].after_gap);
    ecg_rig_free(rig);
}

static void a_break_labels_the_waiting_beats_and_ends_the_interval(void **state)
{
    (void)state;
    struct ecg_rig *rig = sinus(250, 1, 59.5);
    double break_s = rig->drawn[20].t_s + 0.4;
    ecg_rig_feed(rig, break_s, 10);
    ecg_break(rig->ecg);
    assert_int_equal(rig->found_count, 21);
    ecg_break(rig->ecg);
    ecg_rig_finish(rig);
    assert_false(rig->found[20].after_gap);
    assert_true(rig->found[21].after_gap);
    ecg_rig_expect_beats(rig, 0, 60);
    ecg_rig_free(rig);
}

static void flipped_and_lost_samples_make_no_vpb(void **state)
{
    (void)state;
    static const double RATES_HZ[] = {125, 250, 500};
    static const float FLIPS[] = {64, -128, 256, -512, 32768, INFINITY, -3e38F};
    for (size_t i = 0; i < 2 * COUNT_OF(RATES_HZ); i++) {
        struct ecg_rig *rig = sinus(RATES_HZ[i / 2], 1, 59.5);
        for (size_t fault = 0; fault < 50; fault++) {
            double t_s = 3 + 1.093 * fault;
            if (i % 2)
                rig->counts[(size_t)(t_s * rig->format.rate_hz)] += FLIPS[fault % COUNT_OF(FLIPS)];
            else
                ecg_rig_scale(rig, (struct ecg_span){0, t_s, t_s + 0.008 * (1 + fault % 12)}, NAN);
        }
        ecg_rig_finish(rig);
        assert_int_equal(ecg_rig_count(rig, BEAT_V, 0, 60), 0);
        assert_in_range(ecg_rig_count(rig, BEAT_N, 0, 60), rig->drawn_count - 6, rig->drawn_count);
        ecg_rig_expect_state(rig, ECG_READABLE, 0, 60);
        ecg_rig_free(rig);
    }
}

static void noise_is_reported_and_makes_no_run_of_vpbs(void **state)
{
    (void)state;
    struct ecg_rig *rig = sinus(250, 1, 59.5);
    ecg_rig_add_noise(rig, (struct ecg_span){0, 20, 40}, 1.5);
    ecg_rig_finish(rig);
    ecg_rig_expect_state(rig, ECG_NOISY, 23, 40);
    ecg_rig_expect_state(rig, ECG_READABLE, 46, 60);
    assert_in_range(ecg_rig_count(rig, BEAT_V, 0, 60), 0, 1);
    assert_int_equal(ecg_rig_count(rig, BEAT_N, 23, 39), 0);
    ecg_rig_expect_beats(rig, 46, 60);
    ecg_rig_free(rig);
}

static void a_standstill_is_flat_from_the_last_beat(void **state)
{
    (void)state;
    struct ecg_rig *rig = sinus(250, 2, 30);
    double last_s = rig->drawn[rig->drawn_count - 1].t_s;
    ecg_rig_add_sine(rig, (struct ecg_span){-1, 0, 60}, 0.25, 0.5);
    ecg_rig_feed(rig, 60, 10);
    ecg_rig_expect_beats(rig, 0, 60);
    ecg_rig_expect_state(rig, ECG_FLAT, last_s + 3.5, 60);
    assert_near(ecg_rig_status_at(rig, 50)->since_s, last_s, 0.05);
    ecg_rig_free(rig);
}

static void a_standstill_after_noise_is_flat(void **state)
{
    (void)state;
    struct ecg_rig *rig = sinus(250, 1, 30);
    ecg_rig_add_noise(rig, (struct ecg_span){0, 20, 30}, 1.5);
    ecg_rig_finish(rig);
    ecg_rig_expect_state(rig, ECG_FLAT, 35, 60);
    ecg_rig_free(rig);
}

static void one_value_is_a_standstill_at_the_usual_level_and_saturation_far_from_it(void **state)
{
    (void)state;
    static const float HELD_COUNTS[] = {0, 20, 600, -600};
    for (size_t i = 0; i < COUNT_OF(HELD_COUNTS); i++) {
        struct ecg_rig *rig = sinus(250, 1, 59.5);
        for (size_t frame = 30 * (size_t)250; frame < rig->frames; frame++)
            rig->counts[frame] = HELD_COUNTS[i];
        ecg_rig_finish(rig);
        ecg_rig_expect_state(rig, i < 2 ? ECG_FLAT : ECG_NOISY, i < 2 ? 34 : 31, 60);
        ecg_rig_free(rig);
    }
}

static void a_flat_line_needs_no_beat_before_it(void **state)
{
    (void)state;
    struct ecg_rig *rig = sinus(125, 1, 0);
    ecg_rig_finish(rig);
    ecg_rig_expect_state(rig, ECG_FLAT, 3.5, 60);
    assert_int_equal(rig->found_count, 0);
    ecg_rig_free(rig);
}

static void fibrillation_is_known_within_five_seconds_with_or_without_beats_before(void **state)
{
    (void)state;
    for (int run = 0; run < 4; run++) {
        double onset_s = run % 2 ? 20 : 0, mv = run < 2 ? 0.6 : 0.15;
        struct ecg_rig *rig = sinus(250, 1 + run % 2, onset_s);
        ecg_rig_add_sine(rig, (struct ecg_span){-1, onset_s, 40}, 4.7, mv);
        ecg_rig_add_sine(rig, (struct ecg_span){-1, onset_s, 40}, 5.6, 0.5 * mv);
        ecg_rig_add_sine(rig, (struct ecg_span){-1, onset_s, 40}, 3.4, 0.3 * mv);
        ecg_rig_draw(rig, "N", 0.8, 41, 59.5);
        ecg_rig_finish(rig);
        ecg_rig_expect_state(rig, ECG_FIBRILLATION, onset_s + 5, 40);
        ecg_rig_expect_state(rig, ECG_READABLE, 47, 60);
        assert_int_equal(ecg_rig_count(rig, BEAT_N, onset_s + 5, 39), 0);
        ecg_rig_expect_beats(rig, 50, 60);
        ecg_rig_free(rig);
    }
}

static void a_tremor_in_one_lead_is_no_fibrillation(void **state)
{
    (void)state;
    struct ecg_rig *rig = sinus(250, 2, 59.5);
    ecg_rig_add_sine(rig, (struct ecg_span){0, 20, 40}, 5, 1.5);
    ecg_rig_finish(rig);
    ecg_rig_expect_state(rig, ECG_READABLE, 0, 60);
    ecg_rig_expect_beats(rig, 0, 60);
    ecg_rig_free(rig);
}

static void ventricular_tachycardia_needs_no_normal_beat(void **state)
{
    (void)state;
    struct ecg_rig *rig = ecg_rig_new(125, 1, 20);
    ecg_rig_draw(rig, "T", 0.36, 0.3, 20);
    ecg_rig_finish(rig);
    for (int t_s = 4; t_s < 19; t_s++)
        assert_true(ecg_rig_status_at(rig, t_s)->wide_tachycardia);
    ecg_rig_free(rig);
}

static void a_lasting_tachycardia_does_not_become_normal(void **state)
{
    (void)state;
    struct ecg_rig *rig = ecg_rig_new(250, 2, 180);
    double onset_s = ecg_rig_draw(rig, "N", 0.8, 0.6, 30) - 0.3;
    ecg_rig_draw(rig, "N", 0.8, ecg_rig_draw(rig, "T", 0.38, onset_s, 160) + 0.6, 179.5);
    ecg_rig_finish(rig);
    ecg_rig_expect_beats(rig, 0, 180);
    ecg_rig_expect_state(rig, ECG_READABLE, 0, 180);
    assert_false(ecg_rig_status_at(rig, onset_s)->wide_tachycardia);
    assert_true(ecg_rig_status_at(rig, onset_s + 3.5)->wide_tachycardia);
    assert_true(ecg_rig_status_at(rig, 159)->wide_tachycardia);
    assert_false(ecg_rig_status_at(rig, 163)->wide_tachycardia);
    ecg_rig_free(rig);
}

static void a_narrow_tachycardia_is_not_ventricular(void **state)
{
    (void)state;
    struct ecg_rig *rig = ecg_rig_new(250, 1, 40);
    ecg_rig_draw(rig, "N", 0.34, ecg_rig_draw(rig, "N", 0.8, 0.6, 20) - 0.3, 39.5);
    ecg_rig_finish(rig);
    assert_int_equal(rig->found_count, rig->drawn_count);
    assert_int_equal(ecg_rig_count(rig, BEAT_V, 0, 40), 0);
    for (int i = 0; i < rig->status_count; i++)
        assert_false(rig->status[i].wide_tachycardia);
    ecg_rig_free(rig);
}

static void refuses_a_format_that_it_cannot_read(void **state)
{
    (void)state;
    struct error error;
    assert_null(ecg_new(&(struct signal_format){.rate_hz = 50, .channels = 1}, &(struct ecg_sink){0}, &error));
    assert_non_null(strstr(error.text, "50 Hz"));
    assert_null(ecg_new(&(struct signal_format){.rate_hz = 250, .channels = 4}, &(struct ecg_sink){0}, &error));
    struct signal_format gainless = {.rate_hz = 250, .channels = 1, .calibrated = true};
    assert_null(ecg_new(&gainless, &(struct ecg_sink){0}, &error));
    assert_non_null(strstr(error.text, "gain"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(carries_on_when_a_lead_is_lost_flat_or_drowned),
        cmocka_unit_test(missing_samples_are_a_gap_and_no_flat_line),
        cmocka_unit_test(a_break_labels_the_waiting_beats_and_ends_the_interval),
        cmocka_unit_test(flipped_and_lost_samples_make_no_vpb),
        cmocka_unit_test(noise_is_reported_and_makes_no_run_of_vpbs),
        cmocka_unit_test(a_standstill_is_flat_from_the_last_beat),
        cmocka_unit_test(a_standstill_after_noise_is_flat),
        cmocka_unit_test(one_value_is_a_standstill_at_the_usual_level_and_saturation_far_from_it),
        cmocka_unit_test(a_flat_line_needs_no_beat_before_it),
        cmocka_unit_test(fibrillation_is_known_within_five_seconds_with_or_without_beats_before),
        cmocka_unit_test(a_tremor_in_one_lead_is_no_fibrillation),
        cmocka_unit_test(ventricular_tachycardia_needs_no_normal_beat),
        cmocka_unit_test(a_lasting_tachycardia_does_not_become_normal),
        cmocka_unit_test(a_narrow_tachycardia_is_not_ventricular),
        cmocka_unit_test(refuses_a_format_that_it_cannot_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
