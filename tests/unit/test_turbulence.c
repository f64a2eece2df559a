#include "base/array.h"
#include "event/json.h"
#include "support/rhythm_rig.h"
#include "support/unit.h"

static json_t *latest(const struct rhythm_rig *rig)
{
    return rig_last(rig, "turbulence", NULL);
}

static void repeat(struct rhythm_rig *rig, int vpbs, double to, double ts)
{
    for (int i = 0; i < vpbs; i++)
        rig_turbulence(rig, to, ts);
}

static void gives_the_worked_example(void **state)
{
    static const double AFTER_MS[] = {1180, 1170, 1200, 1230, 1250};
    struct rhythm_rig *rig = *state;
    rig_sinus(rig, 6, 1200);
    rig_beat(rig, 700, BEAT_V);
    rig_beat(rig, 1700, BEAT_N);
    for (size_t i = 0; i < COUNT_OF(AFTER_MS); i++)
        rig_beat(rig, AFTER_MS[i], BEAT_N);
    rig_sinus(rig, 9, 1200);
    assert_near(member_number(latest(rig), "n"), 0, 0);
    assert_true(isnan(member_number(latest(rig), "ts")));
    rig_sinus(rig, 1, 1200);
    assert_near(member_number(latest(rig), "to"), -2.0833, 1e-4);
    assert_near(member_number(latest(rig), "ts"), 20, 1e-4);
    assert_near(member_number(latest(rig), "tt"), 1, 0);
    assert_string_equal(member_text(latest(rig), "status"), "collecting");
    assert_string_equal(member_text(latest(rig), "verdict"), "null");
}

static void holds_each_rule_to_its_limit(void **state)
{
    enum { BEATS = 23, VPB = 6 };
    static const struct {
        double sinus_ms;
        int beat;
        double interval_ms;
        char label;
        bool gap, accepted;
    } CASES[] = {
        {800, VPB, 640, 'V', false, true},     {800, VPB, 640.01, 'V', false, false},
        {800, VPB + 1, 960, 'N', false, true}, {800, VPB + 1, 959.99, 'N', false, false},
        {800, 22, 960, 'N', false, true},      {800, 22, 960.01, 'N', false, false},
        {800, 12, 640, 'N', false, true},      {800, 12, 639.99, 'N', false, false},
        {1200, 12, 1400, 'N', false, true},    {1200, 12, 1400.01, 'N', false, false},
        {1200, 22, 999.99, 'N', false, false}, {1200, 8, 1400.01, 'N', false, false},
        {320, 12, 300, 'N', false, true},      {320, 12, 299.99, 'N', false, false},
        {1900, 12, 2000, 'N', false, true},    {1900, 12, 2000.01, 'N', false, false},
        {800, 0, 800, 'S', false, false},      {800, 22, 800, 'Q', false, false},
        {800, VPB, 500, 'S', false, false},    {800, VPB + 1, 1100, 'V', false, false},
        {800, 0, 800, 'N', true, true},        {800, 1, 800, 'N', true, false},
        {800, VPB, 500, 'V', true, false},     {800, VPB + 1, 1100, 'N', true, false},
        {800, 22, 800, 'N', true, false},
    };
    struct rhythm_rig *rig = *state;
    for (size_t c = 0; c < COUNT_OF(CASES); c++) {
        size_t before = rig_count(rig, "tachogram");
        rhythm_forget(rig->rhythm, rig->t_s);
        for (int i = 0; i < BEATS; i++) {
            rig->gap_next = i == CASES[c].beat && CASES[c].gap;
            if (i == CASES[c].beat)
                rig_beat(rig, CASES[c].interval_ms, CASES[c].label);
            else
                rig_beat(rig, CASES[c].sinus_ms * (i == VPB ? 0.6 : i == VPB + 1 ? 1.4 : 1), i == VPB ? 'V' : 'N');
        }
        if (rig_count(rig, "tachogram") - before != CASES[c].accepted)
            fail_msg("case %zu", c);
    }
}

static void takes_a_pulseless_vpb_by_its_span(void **state)
{
    static const double SPANS_MS[] = {1799, 2201, 1800, 2200};
    struct rhythm_rig *rig = *state;
    rig->plays[SOURCE_ECG] = false;
    rig->plays[SOURCE_PPG] = true;
    for (size_t i = 0; i < COUNT_OF(SPANS_MS); i++) {
        rig_sinus(rig, 6, 1000);
        rig_pulseless_vpb(rig, 950, SPANS_MS[i] - 950); /* an estimated time that no rule would pass */
        rig_sinus(rig, 15, 990);
        assert_int_equal(rig_count(rig, "tachogram"), i < 2 ? 0 : i - 1);
    }
    assert_near(member_number(rig_last(rig, "tachogram", "ppg"), "span_ms"), 2200, 1e-3);
    assert_true(json_is_null(json_array_get(json_object_get(latest(rig), "mean_ms"), 5)));
    assert_near(member_number(latest(rig), "to"), -1, 1e-4);
    rig_turbulence(rig, -1, 0);
    assert_near(json_number_value(json_array_get(json_object_get(latest(rig), "mean_ms"), 5)), 600, 0.01);
    assert_near(member_number(latest(rig), "pulseless"), 2, 0);
}

static void judges_by_count_and_cutoff(void **state)
{
    static const struct {
        int vpbs;
        double to, ts;
        const char *status, *verdict;
        double category;
    } CASES[] = {
        {4, -2, 10, "collecting", "null", NAN},         {5, -2, 10, "provisional", "normal", 0},
        {19, -2, 2.6, "provisional", "uncertain", NAN}, {20, -2, 2.6, "established", "normal", 0},
        {5, 0, 10, "provisional", "reduced", 1},        {20, -2, 2.5, "established", "reduced", 1},
        {5, 1, 1, "provisional", "blunted", 2},
    };
    struct rhythm_rig *rig = *state;
    for (size_t c = 0; c < COUNT_OF(CASES); c++) {
        rhythm_forget(rig->rhythm, rig->t_s);
        repeat(rig, CASES[c].vpbs, CASES[c].to, CASES[c].ts);
        assert_string_equal(member_text(latest(rig), "status"), CASES[c].status);
        assert_string_equal(member_text(latest(rig), "verdict"), CASES[c].verdict);
        double category = member_number(latest(rig), "category");
        assert_true(isnan(CASES[c].category) ? isnan(category) : category == CASES[c].category);
    }
}

static void assert_verdict(struct rhythm_rig *rig, const char *verdict)
{
    assert_string_equal(member_text(latest(rig), "verdict"), verdict);
}

static void a_verdict_waits_for_clear_evidence_and_holds_until_that_turns(void **state)
{
    struct rhythm_rig *rig = *state;
    for (int i = 0; i < 6; i++)
        rig_turbulence(rig, i % 2 ? 2.5 : -2, 1);
    assert_true(member_number(latest(rig), "to") > 0);
    assert_verdict(rig, "uncertain");
    repeat(rig, 4, 2, 1);
    assert_verdict(rig, "blunted");
    repeat(rig, 3, -3, 1);
    assert_near(member_number(latest(rig), "to"), 0.04, 0.01);
    assert_verdict(rig, "blunted");
    rig_turbulence(rig, -3, 1);
    assert_verdict(rig, "uncertain");
    rig_turbulence(rig, 3, 1); /* back across the cut-off, but not clear of it */
    assert_verdict(rig, "uncertain");
    repeat(rig, 10, -3, 1);
    assert_verdict(rig, "reduced");
}

/* The pulse that ends the pause comes early, as a real one does. The heart itself does not respond. */
static double onset_with_early_pulse(struct rhythm_rig *rig, double early_ms)
{
    rhythm_forget(rig->rhythm, rig->t_s);
    rig_sinus(rig, 6, 1000);
    rig->transit_s -= early_ms / 1000;
    rig_pulseless_vpb(rig, 600, 1400);
    rig->transit_s += early_ms / 1000;
    rig_sinus(rig, 15, 1000);
    return member_number(rig_last(rig, "turbulence", "ppg"), "to");
}

static void takes_the_usual_bias_out_of_the_pulse_and_then_the_patients_own(void **state)
{
    struct rhythm_rig *rig = *state;
    rig->learns_bias = rig->plays[SOURCE_PPG] = true;
    double usual_percent = 50 * (USUAL_PULSE_BIAS.excess[0] + USUAL_PULSE_BIAS.excess[1]);
    assert_near(usual_percent, 0.6, 0.3);
    assert_near(onset_with_early_pulse(rig, 40), 2 - usual_percent, 0.01);
    for (int i = 0; i < 40; i++)
        onset_with_early_pulse(rig, 40);
    rig->plays[SOURCE_ECG] = false;
    assert_near(onset_with_early_pulse(rig, 40), 0, 0.15);
    const json_t *tachogram = rig_last(rig, "tachogram", "ppg");
    assert_near(json_number_value(json_array_get(json_object_get(tachogram, "intervals_ms"), 7)) +
                    json_number_value(json_array_get(json_object_get(tachogram, "bias_ms"), 0)),
                1040, 0.01);
}

static void an_unsure_vpb_makes_no_tachogram(void **state)
{
    struct rhythm_rig *rig = *state;
    rig->plays[SOURCE_ECG] = false;
    rig->plays[SOURCE_PPG] = rig->unsure_vpbs = true;
    rig_turbulence(rig, -2, 10);
    rig_pulseless_vpb(rig, 600, 1400);
    rig_sinus(rig, 15, 1000);
    assert_int_equal(rig_count(rig, "tachogram"), 0);
    rig->unsure_vpbs = false;
    rig_turbulence(rig, -2, 10);
    assert_int_equal(rig_count(rig, "tachogram"), 1);
}

static void withholds_in_af_and_when_paced(void **state)
{
    struct rhythm_rig *rig = *state;
    repeat(rig, 5, -2, 10);
    rhythm_set_paced(rig->rhythm, true, rig->t_s);
    assert_string_equal(member_text(latest(rig), "withheld"), "paced");
    assert_string_equal(member_text(latest(rig), "verdict"), "null");
    rhythm_set_paced(rig->rhythm, false, rig->t_s);
    assert_string_equal(member_text(latest(rig), "verdict"), "normal");
    rig_af(rig, 90);
    assert_string_equal(member_text(latest(rig), "status"), "withheld");
    assert_string_equal(member_text(json_object_get(latest(rig), "window"), "withheld"), "af");
    assert_true(isnan(member_number(latest(rig), "category")));
    rig_sinus(rig, 90, 1000);
    assert_string_equal(member_text(latest(rig), "verdict"), "normal");
}

static void the_window_follows_a_change_and_empties(void **state)
{
    struct rhythm_rig *rig = *state;
    repeat(rig, 40, -3, 12);
    repeat(rig, 40, 1, 1);
    assert_near(member_number(latest(rig), "ts"), 6.5, 1e-3);
    assert_near(member_number(json_object_get(latest(rig), "window"), "ts"), 1, 1e-3);
    assert_string_equal(member_text(json_object_get(latest(rig), "window"), "verdict"), "blunted");
    rhythm_advance(rig->rhythm, rig->t_s + 3700);
    assert_near(member_number(json_object_get(latest(rig), "window"), "n"), 0, 0);
    assert_near(member_number(latest(rig), "n"), 80, 0);
}

static void resumes_from_stored_events(void **state)
{
    enum { VPBS = 7 };
    struct rhythm_rig *rig = *state;
    rig->plays[SOURCE_PPG] = true;
    for (int i = 0; i < VPBS; i++)
        rig_turbulence(rig, -i, 3 * i);
    struct tachogram stored[SOURCE_COUNT * VPBS + 1];
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(rig->events); i++)
        count += tachogram_read(json_array_get(rig->events, i), &stored[count]);
    json_t *turbulence = rig_last(rig, "turbulence", "ppg");
    json_t *agreement = rig_last(rig, "agreement", NULL);

    rhythm_forget(rig->rhythm, rig->t_s);
    rhythm_restore(rig->rhythm, stored, count, 0, (struct af_burden){30, 120});
    rhythm_emit_results(rig->rhythm, member_number(turbulence, "t"));
    assert_ptr_not_equal(rig_last(rig, "agreement", NULL), agreement);
    assert_true(json_equal(rig_last(rig, "turbulence", "ppg"), turbulence));
    assert_true(json_equal(rig_last(rig, "agreement", NULL), agreement));
    assert_near(rhythm_burden(rig->rhythm).af_s, 30, 0);
    rig_turbulence(rig, 0, 0);
    assert_near(member_number(latest(rig), "n"), VPBS + 1, 0);
}

static void a_damaged_tachogram_is_not_read(void **state)
{
    struct rhythm_rig *rig = *state;
    struct tachogram tachogram;
    repeat(rig, 1, -2, 4);
    json_t *event = rig_last(rig, "tachogram", "ecg");
    assert_true(tachogram_read(event, &tachogram));
    json_array_set_new(json_object_get(event, "intervals_ms"), 9, json_null());
    assert_false(tachogram_read(event, &tachogram));
    assert_false(tachogram_read(NULL, &tachogram));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIGGED(gives_the_worked_example),
        RIGGED(holds_each_rule_to_its_limit),
        RIGGED(takes_a_pulseless_vpb_by_its_span),
        RIGGED(judges_by_count_and_cutoff),
        RIGGED(a_verdict_waits_for_clear_evidence_and_holds_until_that_turns),
        RIGGED(takes_the_usual_bias_out_of_the_pulse_and_then_the_patients_own),
        RIGGED(an_unsure_vpb_makes_no_tachogram),
        RIGGED(withholds_in_af_and_when_paced),
        RIGGED(the_window_follows_a_change_and_empties),
        RIGGED(resumes_from_stored_events),
        RIGGED(a_damaged_tachogram_is_not_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
