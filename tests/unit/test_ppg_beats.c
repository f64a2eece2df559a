/* Pulses, their points and their labels, by each method. */
#include <string.h>

#include "base/array.h"
#include "ppg/fundamental.h"
#include "support/ppg_rig.h"
#include "support/unit.h"

static const enum ppg_method METHODS[] = {PPG_METHOD_DEFAULT, PPG_METHOD_GIL_2011, PPG_METHOD_GIL_2013,
                                          PPG_METHOD_SOLOSENKO};
static const struct ppg_span ALWAYS = {0, INFINITY};

static struct ppg_rig *minute_of(const char *pattern, double interval_s, enum ppg_method method)
{
    struct ppg_rig *rig = ppg_rig_new(100, 60);
    rig->method = method;
    ppg_rig_draw(rig, pattern, interval_s, 0.5, 59.5);
    return rig;
}

static void expect_all_and_free(struct ppg_rig *rig)
{
    ppg_rig_finish(rig);
    ppg_rig_expect_beats(rig, 0, 57);
    ppg_rig_free(rig);
}

static void finds_onset_apex_and_the_half_amplitude_point(void **state)
{
    (void)state;
    struct ppg_rig *rig = minute_of("N", 1.2, PPG_METHOD_DEFAULT);
    rig->format.channel[0].unit_per_count = 0.002f;
    ppg_rig_shift(rig, ALWAYS, 3);
    ppg_rig_finish(rig);
    assert_int_equal(rig->found_count, rig->drawn_count);
    for (int i = 1; i < rig->found_count; i++) {
        assert_near(rig->found[i].t_s, rig->drawn[i].t_s, 0.002);
        assert_near(rig->found[i].onset_s, rig->drawn[i].onset_s, 0.04);
        assert_near(rig->found[i].apex_s, rig->drawn[i].apex_s, 0.03);
        assert_near(rig->found[i].amplitude, 2, 0.1);
        assert_near(rig->found[i].onset_level, 6, 0.1);
    }
    ppg_rig_free(rig);
}

static void times_pulses_well_below_a_sample_in_every_format(void **state)
{
    (void)state;
    static const struct {
        double rate_hz, height, most_rms_ms;
    } FORMATS[] = {{25, 1000, 1},  {60, 80, 0.7},        {75, 160, 0.4},
                   {100, 80, 0.6}, {124.945, 2000, 0.1}, {1000, 30000, 0.1}};
    for (size_t f = 0; f < COUNT_OF(FORMATS); f++) {
        struct ppg_rig *rig = ppg_rig_new(FORMATS[f].rate_hz, 60);
        rig->height = FORMATS[f].height;
        ppg_rig_draw(rig, "N", 0.9, 0.5, 59);
        ppg_rig_finish(rig);
        assert_int_equal(rig->found_count, rig->drawn_count);
        double squares = 0;
        for (int i = 2; i < rig->found_count; i++)
            squares += pow(rig->found[i].t_s - rig->found[i - 1].t_s - (rig->drawn[i].t_s - rig->drawn[i - 1].t_s), 2);
        assert_near(1000 * sqrt(squares / (rig->found_count - 2)), 0, FORMATS[f].most_rms_ms);
        ppg_rig_free(rig);
    }
}

static void follows_rates_from_28_to_200(void **state)
{
    (void)state;
    static const double RATES_BPM[] = {28, 40, 60, 100, 150, 200};
    for (size_t i = 0; i < COUNT_OF(RATES_BPM); i++)
        expect_all_and_free(minute_of("N", 60 / RATES_BPM[i], PPG_METHOD_DEFAULT));
}

static void follows_a_rate_that_doubles_and_halves(void **state)
{
    (void)state;
    struct ppg_rig *rig = ppg_rig_new(100, 60);
    double at_s = ppg_rig_draw(rig, "N", 0.9, 0.5, 20);
    at_s = ppg_rig_draw(rig, "N", 0.45, at_s, 40);
    ppg_rig_draw(rig, "N", 0.9, at_s, 59.5);
    ppg_rig_finish(rig);
    ppg_rig_expect_beats(rig, 22, 39);
    ppg_rig_expect_beats(rig, 43, 60);
    ppg_rig_free(rig);
}

static void half_the_rate_does_not_pass_for_pulseless_bigeminy(void **state)
{
    (void)state;
    struct ppg_rig *rig = ppg_rig_new(100, 60);
    ppg_rig_draw(rig, "N", 1.6, ppg_rig_draw(rig, "N", 0.8, 0.5, 20), 59.5);
    ppg_rig_finish(rig);
    assert_int_equal(ppg_rig_count(rig, BEAT_N, 0, 60), rig->drawn_count);
    assert_in_range(ppg_rig_count(rig, BEAT_V, 0, 60), 0, 2);
    ppg_rig_free(rig);
}

static void expect_the_pulses_and_free(struct ppg_rig *rig)
{
    ppg_rig_finish(rig);
    int pulses = 0;
    for (const struct beat *drawn = rig->drawn; drawn < rig->drawn + rig->drawn_count; drawn++) {
        if (drawn->pulse == PULSE_NONE)
            continue;
        const struct beat *found = ppg_rig_first_after(rig, drawn->t_s - 0.05);
        assert_near(found->t_s, drawn->t_s, 0.05);
        assert_int_equal(found->label, BEAT_N);
        pulses++;
    }
    for (int i = 0; i < rig->found_count; i++)
        pulses -= rig->found[i].pulse != PULSE_NONE;
    assert_int_equal(pulses, 0);
    ppg_rig_free(rig);
}

static void takes_no_dicrotic_wave_for_a_pulse(void **state)
{
    (void)state;
    for (int tenths = 2; tenths <= 5; tenths++) {
        for (int bpm = 45; bpm <= 85; bpm += 20) {
            struct ppg_rig *rig = ppg_rig_new(75, 60);
            rig->dicrotic = tenths / 10.0f;
            ppg_rig_draw(rig, "NNNNNNNNN0", 60.0 / bpm, 0.5, 59.5);
            if (bpm < 60) /* In so slow a heart, a beat without a pulse may well be a blocked one. */
                expect_the_pulses_and_free(rig);
            else
                expect_all_and_free(rig);
        }
    }
}

static void every_method_gives_the_four_types(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(METHODS); i++)
        expect_all_and_free(minute_of("NNNNNNNNNNNNVNNNNNNNNN0", 0.85, METHODS[i]));
}

static void finds_a_small_pulse_and_a_missing_one_at_any_rate(void **state)
{
    (void)state;
    for (int bpm = 50; bpm <= 110; bpm += 20) {
        /* Faster, so small a pulse is lost in the fall of the one before. */
        const char *pattern = bpm < 80 ? "NNNNNNNNNvNNNNNNNN0" : "NNNNNNNNNVNNNNNNNN0";
        expect_all_and_free(minute_of(pattern, 60.0 / bpm, PPG_METHOD_DEFAULT));
    }
}

static void holds_through_bigeminy_and_trigeminy(void **state)
{
    (void)state;
    static const char *const PATTERNS[] = {"VN", "VNN", "0NN"};
    static const enum ppg_method HOLDING[] = {PPG_METHOD_DEFAULT, PPG_METHOD_SOLOSENKO};
    for (size_t m = 0; m < COUNT_OF(HOLDING); m++) {
        for (size_t p = 0; p < COUNT_OF(PATTERNS); p++) {
            struct ppg_rig *rig = ppg_rig_new(100, 120);
            rig->method = HOLDING[m];
            ppg_rig_draw(rig, PATTERNS[p], 0.85, ppg_rig_draw(rig, "N", 0.85, 0.5, 20), 119.5);
            ppg_rig_finish(rig);
            ppg_rig_expect_beats(rig, 0, 115);
            ppg_rig_free(rig);
        }
    }
}

static void the_fundamental_is_the_sinus_rate(void **state)
{
    (void)state;
    static const char *const PATTERNS[] = {"N", "NNNN0", "NNV"};
    for (size_t p = 0; p < COUNT_OF(PATTERNS); p++) {
        struct ppg_rig *rig = ppg_rig_new(FUNDAMENTAL_HZ, 30);
        ppg_rig_draw(rig, PATTERNS[p], 0.8, 0.5, 30);
        ppg_rig_shift(rig, ALWAYS, -0.5);
        struct fundamental fundamental = {0};
        for (size_t i = 0; i < rig->frames; i++)
            fundamental_add(&fundamental, rig->counts[i]);
        assert_near(fundamental.hz, 1.25, 0.04);
        ppg_rig_free(rig);
    }
}

static void tells_atrial_beats_from_ventricular_ones(void **state)
{
    (void)state;
    expect_all_and_free(minute_of("NNNNNNNNSNNNNNNNNV", 0.9, PPG_METHOD_DEFAULT));
}

static void claims_no_vpb_from_fibrillation_as_gil_does(void **state)
{
    (void)state;
    int claimed[2] = {0};
    for (int m = 0; m < 2; m++) {
        for (int bpm = 60; bpm <= 120; bpm += 30) {
            struct ppg_rig *rig = ppg_rig_new(100, 200);
            rig->method = m ? PPG_METHOD_GIL_2013 : PPG_METHOD_DEFAULT;
            ppg_rig_draw(rig, "F", 60.0 / bpm, 0.5, 199);
            ppg_rig_finish(rig);
            assert_near(ppg_rig_count(rig, BEAT_Q, 0, 200), 0, 0.03 * rig->drawn_count);
            claimed[m] += ppg_rig_count(rig, BEAT_V, 20, 200);
            ppg_rig_free(rig);
        }
    }
    assert_in_range(claimed[0], 0, 3);
    assert_in_range(claimed[1], 100, 1000);
}

static void reads_either_polarity_alike(void **state)
{
    (void)state;
    struct ppg_rig *up = minute_of("NNNNNNNNV", 0.8, PPG_METHOD_DEFAULT);
    struct ppg_rig *down = minute_of("NNNNNNNNV", 0.8, PPG_METHOD_DEFAULT);
    ppg_rig_scale(down, ALWAYS, -1);
    ppg_rig_finish(up);
    ppg_rig_finish(down);
    assert_int_equal(down->found_count, up->drawn_count);
    for (int i = 0; i < up->found_count; i++) {
        assert_true(down->found[i].inverted && !up->found[i].inverted);
        assert_near(down->found[i].t_s, up->found[i].t_s, 1e-6);
        assert_int_equal(down->found[i].label, up->drawn[i].label);
    }
    ppg_rig_free(up);
    ppg_rig_free(down);
}

static void labels_within_seconds_and_drops_no_beat_while_learning(void **state)
{
    (void)state;
    struct ppg_rig *rig = minute_of("NNNVNNNNNNNNNN", 0.8, PPG_METHOD_DEFAULT);
    ppg_rig_feed(rig, 60, 1);
    ppg_rig_expect_beats(rig, 0, 55);
    assert_true(ppg_rig_status_at(rig, 5)->learning);
    assert_false(ppg_rig_status_at(rig, 10)->learning);
    for (int i = 0; i < rig->found_count; i++)
        assert_true(rig->labelled_s[i] < fmax(9, rig->found[i].t_s + 4.2));
    ppg_rig_free(rig);
}

static struct ppg_rig *troubled(enum ppg_method method)
{
    struct ppg_rig *rig = minute_of("NNNNNNVNNNNNN0NNNS", 0.8, method);
    ppg_rig_add_motion(rig, (struct ppg_span){15, 20}, 1);
    ppg_rig_scale(rig, (struct ppg_span){30, 30.2}, NAN);
    ppg_rig_scale(rig, (struct ppg_span){40, 42}, NAN);
    return rig;
}

static void chunks_change_nothing(void **state)
{
    (void)state;
    for (size_t m = 0; m < COUNT_OF(METHODS); m++) {
        struct ppg_rig *whole = troubled(METHODS[m]), *cut = troubled(METHODS[m]);
        ppg_rig_feed(whole, 60, whole->frames);
        ppg_rig_feed(cut, 25, 1);
        ppg_rig_feed(cut, 60, 37);
        assert_true(whole->found_count > 50);
        assert_int_equal(cut->found_count, whole->found_count);
        for (int i = 0; i < whole->found_count; i++) {
            const struct beat *a = &whole->found[i], *b = &cut->found[i];
            assert_true(a->t_s == b->t_s && a->label == b->label && a->pulse == b->pulse && a->quality == b->quality);
        }
        assert_int_equal(cut->status_count, whole->status_count);
        for (int i = 0; i < whole->status_count; i++) {
            const struct ppg_status *a = &whole->status[i], *b = &cut->status[i];
            assert_true(a->state == b->state && a->last_good_pulse_s == b->last_good_pulse_s);
        }
        ppg_rig_free(whole);
        ppg_rig_free(cut);
    }
}

static void refuses_an_unknown_method_and_a_rate_too_slow(void **state)
{
    (void)state;
    enum ppg_method method;
    for (size_t i = 0; i < COUNT_OF(METHODS); i++)
        assert_true(ppg_method_parse(ppg_method_name(METHODS[i]), &method) && method == METHODS[i]);
    assert_false(ppg_method_parse("gil", &method));
    struct error error;
    struct signal_format format = {.source = SOURCE_PPG, .rate_hz = 10, .channels = 1};
    assert_null(ppg_new(&format, PPG_METHOD_DEFAULT, &(struct ppg_sink){0}, &error));
    assert_non_null(strstr(error.text, "10 Hz"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_onset_apex_and_the_half_amplitude_point),
        cmocka_unit_test(times_pulses_well_below_a_sample_in_every_format),
        cmocka_unit_test(follows_rates_from_28_to_200),
        cmocka_unit_test(follows_a_rate_that_doubles_and_halves),
        cmocka_unit_test(half_the_rate_does_not_pass_for_pulseless_bigeminy),
        cmocka_unit_test(takes_no_dicrotic_wave_for_a_pulse),
        cmocka_unit_test(every_method_gives_the_four_types),
        cmocka_unit_test(finds_a_small_pulse_and_a_missing_one_at_any_rate),
        cmocka_unit_test(holds_through_bigeminy_and_trigeminy),
        cmocka_unit_test(the_fundamental_is_the_sinus_rate),
        cmocka_unit_test(tells_atrial_beats_from_ventricular_ones),
        cmocka_unit_test(claims_no_vpb_from_fibrillation_as_gil_does),
        cmocka_unit_test(reads_either_polarity_alike),
        cmocka_unit_test(labels_within_seconds_and_drops_no_beat_while_learning),
        cmocka_unit_test(chunks_change_nothing),
        cmocka_unit_test(refuses_an_unknown_method_and_a_rate_too_slow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
