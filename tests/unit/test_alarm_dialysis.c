/* The dialysis advisories on simulated treatments. */
#include "support/bedside.h"
#include "support/unit.h"

#define CHAIR "profile=dialysis ppg=nonin-7 "
#define CHAIR_WITH_PERFUSION "profile=dialysis ecg=p2 ppg=masimo-ascii "

static void blunted_turbulence_is_an_advisory(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "vpb_per_min=2 hrv=5 turbulence=0.5 onset=1", 1500);
    const struct alert *alert = bedside_alert(bedside, "blunted-turbulence");
    assert_int_equal(CONDITIONS[alert->condition].class, CLASS_ADVISORY);
    assert_says(bedside, "blunted-turbulence", "prone to low blood pressure");
    assert_int_equal(alert->escalation, 0);
    assert_quiet(bedside, PRIORITY_MEDIUM);
}

static void normal_turbulence_and_steady_vpbs_raise_nothing(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "vpb_per_min=3 turbulence=10", 3600);
    assert_true(bedside->tachograms >= 20);
    assert_never(bedside, "blunted-turbulence");
    assert_never(bedside, "hypotension-risk");
}

static void vpbs_that_rise_above_the_treatments_baseline_are_an_advisory(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "vpb_per_min=0.5 vpbs@1200+420:6", 2400);
    assert_raised(bedside, "hypotension-risk", 1260, 1500);
    assert_says(bedside, "hypotension-risk", "VPBs rose from 0.");
    assert_says(bedside, "hypotension-risk", "not validated");
    assert_happened(bedside, "hypotension-risk", ALERT_CLEARED, 1920, 2400);
}

static void the_same_vpbs_from_the_start_are_the_baseline(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "vpb_per_min=6", 1800);
    assert_never(bedside, "hypotension-risk");
}

/* Seven VPBs in five minutes, after none. */
#define SMALL_RISE "vpb@1210 vpb@1240 vpb@1280 vpb@1320 vpb@1360 vpb@1400 vpb@1430 "

static void falling_perfusion_makes_a_smaller_rise_count(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR_WITH_PERFUSION SMALL_RISE, 1600);
    assert_never(bedside, "hypotension-risk");
    bedside = bedside_play(CHAIR_WITH_PERFUSION "low-perfusion@1150:0.4", 1600);
    assert_never(bedside, "hypotension-risk");
    bedside = bedside_play(CHAIR_WITH_PERFUSION SMALL_RISE "low-perfusion@1150:0.4", 1600);
    assert_says(bedside, "hypotension-risk", "the perfusion index fell from 4.0 to");
}

static void the_baseline_outlasts_a_restart(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play(CHAIR "vpb_per_min=0.5 vpbs@1300:6", 1200);
    bedside_restart(bedside, 1220);
    bedside_run(bedside, 1700);
    assert_raised(bedside, "hypotension-risk", 1360, 1650);
}

static void the_icu_profile_gives_no_advisories(void **state)
{
    (void)state;
    struct bedside *bedside = bedside_play("ppg=nonin-7 vpb_per_min=1 hrv=5 turbulence=0.5 onset=1 vpbs@1500:7", 1900);
    assert_never(bedside, "blunted-turbulence");
    assert_never(bedside, "hypotension-risk");
    bedside_add(bedside, "dialysis_advisories=1");
    bedside_run(bedside, 1910);
    assert_raised(bedside, "blunted-turbulence", 1900, 1910);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blunted_turbulence_is_an_advisory),
        cmocka_unit_test(normal_turbulence_and_steady_vpbs_raise_nothing),
        cmocka_unit_test(vpbs_that_rise_above_the_treatments_baseline_are_an_advisory),
        cmocka_unit_test(the_same_vpbs_from_the_start_are_the_baseline),
        cmocka_unit_test(falling_perfusion_makes_a_smaller_rise_count),
        cmocka_unit_test(the_baseline_outlasts_a_restart),
        cmocka_unit_test(the_icu_profile_gives_no_advisories),
    };
    return cmocka_run_group_tests(tests, NULL, bedside_teardown);
}
