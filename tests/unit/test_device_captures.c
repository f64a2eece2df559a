/* Bytes recorded from real devices decode as their notes, captures/SOURCES.md among the recordings, say. */
#include "base/array.h"
#include "support/rig.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>

static char capture[200000];

static size_t load(const char *name)
{
    char path[1024];
    snprintf(path, sizeof path, "%s/captures/%s", getenv("HRTD_DATA") ? getenv("HRTD_DATA") : ".", name);
    require_recording(path);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    size_t size = fread(capture, 1, sizeof capture - 1, file);
    capture[size] = 0;
    fclose(file);
    return size;
}

static struct rig *play(const char *settings, const char *name)
{
    size_t size = load(name);
    struct rig *rig = rig_new(settings);
    rig_play(rig, capture, size);
    return rig;
}

static const struct device_reading *reading_at(const struct rig *rig, double t_s)
{
    size_t i = 0;
    while (i + 1 < rig->reading_count && rig->readings[i + 1].t_s <= t_s)
        i++;
    return &rig->readings[i];
}

static void the_cms60c_goes_from_finger_out_through_searching_to_numbers(void **state)
{
    (void)state;
    struct rig *rig = play("protocol=contec-v7 clock=replay", "contec-v7_cms60c_rx.bin");
    struct intake_report report = intake_report(rig->intake);
    assert_int_equal(report.frames, 1177);
    assert_int_equal(report.bad_bytes, 0);
    assert_int_equal(report.bad_frames, 0);
    assert_int_equal(rig->sample_count[SOURCE_PPG], 1177);
    assert_int_equal(rig->gaps[SOURCE_PPG], 0);
    for (int i = 0; i < 1177; i++) {
        bool finger_out = i <= 142 || (i >= 331 && i <= 346);
        assert_int_equal(isnan(rig->samples[SOURCE_PPG][i].counts[0]) != 0, finger_out);
        const struct device_reading *reading = reading_at(rig, (i - 0.5) / 60);
        assert_int_equal(reading->sensor, finger_out ? SENSOR_OFF : i < 893 ? SENSOR_SEARCHING : SENSOR_ON);
        if (i < 893)
            assert_true(isnan(reading->pulse_rate_bpm) && isnan(reading->spo2_percent));
        else
            assert_true(reading->pulse_rate_bpm == 82 && reading->spo2_percent == 97);
    }
    rig_free(rig);
}

static void the_cms50e_reads_60_and_99(void **state)
{
    (void)state;
    struct rig *rig = play("protocol=contec-v7 clock=replay", "contec-v7_cms50e_rx.bin");
    assert_int_equal(rig->sample_count[SOURCE_PPG], 102);
    float low = INFINITY, high = -INFINITY;
    for (int i = 0; i < 102; i++) {
        low = fminf(low, rig->samples[SOURCE_PPG][i].counts[0]);
        high = fmaxf(high, rig->samples[SOURCE_PPG][i].counts[0]);
    }
    assert_near(low, 8, 0);
    assert_near(high, 77, 0);
    assert_near(rig_last_reading(rig)->pulse_rate_bpm, 60, 0);
    assert_near(rig_last_reading(rig)->spo2_percent, 99, 0);
    assert_true(isnan(rig_last_reading(rig)->perfusion_percent));
    rig_free(rig);
}

static void olimex_captures_run_unbroken_and_unchanged_after_their_idle_start(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        size_t clean_from, packets;
    } FILES[] = {{"p2_olimex_nsr.bin", 6659, 6316},
                 {"p2_olimex_afib.bin", 6613, 7408},
                 {"p2_olimex_asys.bin", 6636, 6480},
                 {"p2_olimex_vf.bin", 6547, 6672},
                 {"p2_olimex_sinus-pvc.bin", 6646, 7904}};
    for (size_t f = 0; f < COUNT_OF(FILES); f++) {
        struct rig *rig = play("protocol=p2 rate=125 clock=replay", FILES[f].name);
        /* At most the dozen stale packets come first, and none of the 374 idle ones. */
        assert_in_range(rig->sample_count[SOURCE_ECG], FILES[f].packets, FILES[f].packets + 20);
        const struct rig_sample *run = rig->samples[SOURCE_ECG] + rig->sample_count[SOURCE_ECG] - FILES[f].packets;
        assert_true(run[0].t_s < 1);
        for (size_t i = 1; i < FILES[f].packets; i++) {
            const uint8_t *packet = (const uint8_t *)capture + FILES[f].clean_from + 17 * i;
            assert_false(run[i].after_gap);
            assert_near(run[i].counts[0], packet[4] << 8 | packet[5], 0);
        }
        rig_free(rig);
    }
}

static void the_rad_8_gives_a_reading_each_second(void **state)
{
    (void)state;
    static const float RATES[] = {80, 81, 81, 81, 80, 80};
    struct rig *rig = play("protocol=masimo-ascii clock=replay", "masimo_rad8_lines.txt");
    assert_int_equal(rig->reading_count, 6);
    for (int i = 0; i < 6; i++) {
        assert_near(rig->readings[i].t_s, i, 1e-9);
        assert_near(rig->readings[i].spo2_percent, 97, 0);
        assert_near(rig->readings[i].pulse_rate_bpm, RATES[i], 0);
    }
    assert_near(rig->readings[0].perfusion_percent, 4.96, 1e-5);
    rig_free(rig);
}

static void the_n_560_gives_five_readings_and_its_headings_are_no_fault(void **state)
{
    (void)state;
    static const float RATES[] = {105, 104, 102, 101, 101};
    struct rig *rig = play("protocol=nellcor-ascii clock=replay", "nellcor_n560_lines.txt");
    assert_int_equal(rig->reading_count, 5);
    for (int i = 0; i < 5; i++) {
        assert_near(rig->readings[i].t_s, 2 * i, 1e-9);
        assert_near(rig->readings[i].spo2_percent, 100, 0);
        assert_near(rig->readings[i].pulse_rate_bpm, RATES[i], 0);
        assert_int_equal(rig->readings[i].artefact, i == 2 || i == 3);
    }
    assert_int_equal(intake_report(rig->intake).bad_frames, 0);
    rig_free(rig);
}

static void a_cyton_with_mismatched_radios_is_refused_with_advice(void **state)
{
    (void)state;
    load("cyton_mismatched-radio-firmware.hex");
    struct rig *rig = rig_new("protocol=cyton clock=replay");
    rig_play_hex(rig, capture, 1);
    assert_int_equal(rig->sample_count[SOURCE_ECG], 0);
    assert_non_null(intake_report(rig->intake).hint);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cms60c_goes_from_finger_out_through_searching_to_numbers),
        cmocka_unit_test(the_cms50e_reads_60_and_99),
        cmocka_unit_test(olimex_captures_run_unbroken_and_unchanged_after_their_idle_start),
        cmocka_unit_test(the_rad_8_gives_a_reading_each_second),
        cmocka_unit_test(the_n_560_gives_five_readings_and_its_headings_are_no_fault),
        cmocka_unit_test(a_cyton_with_mismatched_radios_is_refused_with_advice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
