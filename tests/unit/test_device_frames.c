/* Frames worked out from the makers' documents, not by our own encoders, and the faults of published drivers. */
#include "base/array.h"
#include "support/rig.h"
#include "support/unit.h"

#include <stdio.h>
#include <string.h>

static struct rig *replaying(const char *settings)
{
    char text[128];
    snprintf(text, sizeof text, "clock=replay protocol=%s", settings);
    return rig_new(text);
}

static void assert_same(double got, double want)
{
    if (!isnan(got) || !isnan(want))
        assert_near(got, want, 1e-4);
}

static void assert_counts(const struct rig *rig, enum source source, const float *want, size_t count)
{
    assert_int_equal(rig->sample_count[source], count);
    for (size_t i = 0; i < count; i++)
        assert_same(rig->samples[source][i].counts[0], want[i]);
}

static void assert_reading(const struct rig *rig, enum sensor_state sensor, double rate_bpm, double spo2_percent)
{
    assert_int_equal(rig_last_reading(rig)->sensor, sensor);
    assert_same(rig_last_reading(rig)->pulse_rate_bpm, rate_bpm);
    assert_same(rig_last_reading(rig)->spo2_percent, spo2_percent);
}

static void oximeter_frames_give_their_wave_flags_and_numbers(void **state)
{
    (void)state;
    static const struct {
        const char *protocol, *frame;
        float pleth;
        enum sensor_state sensor;
        float rate, spo2, perfusion;
    } CASES[] = {
        {"contec-legacy", "C5 40 08 48 62", 64, SENSOR_ON, 72, 98, NAN},
        {"contec-legacy", "86 20 44 02 5F", 32, SENSOR_ON, 130, 95, NAN}, /* not 66 */
        {"contec-legacy", "A5 11 08 13 62", 17, SENSOR_ON, 19, 98, NAN},  /* SpO2 falling; XON and XOFF */
        {"contec-legacy", "85 40 18 48 62", NAN, SENSOR_OFF, NAN, NAN, NAN},
        {"contec-legacy", "85 40 28 48 62", 64, SENSOR_SEARCHING, NAN, NAN, NAN},
        {"contec-legacy", "95 40 08 48 62", 64, SENSOR_SEARCHING, NAN, NAN, NAN},
        {"contec-legacy", "85 40 08 00 00", 64, SENSOR_ON, NAN, NAN, NAN},
        {"bci", "C6 32 07 48 62", 50, SENSOR_ON, 72, 98, NAN},
        {"bci", "A6 32 07 48 62", NAN, SENSOR_OFF, NAN, NAN, NAN},
        {"bci", "80 00 50 7F 7F", NAN, SENSOR_OFF, NAN, NAN, NAN},
        {"bci", "80 00 60 7F 7F", NAN, SENSOR_SEARCHING, NAN, NAN, NAN},
        {"bci", "86 32 47 7F 7F", 50, SENSOR_ON, NAN, NAN, NAN},
        {"contec-v7", "01 E0 84 93 92 BC E3 FF FF", 19, SENSOR_ON, 60, 99, NAN},
        {"contec-v7", "01 EA 87 AE 95 FF FF FF FF", 46, SENSOR_SEARCHING, NAN, NAN, NAN},
        {"contec-v7", "01 E9 94 C0 95 FF FF FF FF", NAN, SENSOR_OFF, NAN, NAN, NAN},
        {"contec-v7", "01 E1 84 C0 90 80 80 FF FF", NAN, SENSOR_OFF, NAN, NAN, NAN},
        {"contec-v7", "01 A8 84 93 82 82 E3 A9 81", 19, SENSOR_ON, 130, 99, 4.25F}, /* top bits in byte 1 */
        {"pm6750", "55 AA 06 04 00 62 48 4B  55 AA 04 FE 32 CB", 50, SENSOR_ON, 72, 98, NAN},
        {"pm6750", "55 AA 06 04 02 7F FF 75  55 AA 04 FE 32 CB", NAN, SENSOR_OFF, NAN, NAN, NAN},
        {"pm6750", "55 AA 06 04 03 7F FF 74  55 AA 04 FE 32 CB", 50, SENSOR_SEARCHING, NAN, NAN, NAN},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct rig *rig = replaying(CASES[i].protocol);
        rig_play_hex(rig, CASES[i].frame, 3);
        assert_counts(rig, SOURCE_PPG, (float[]){CASES[i].pleth, CASES[i].pleth, CASES[i].pleth}, 3);
        assert_reading(rig, CASES[i].sensor, CASES[i].rate, CASES[i].spo2);
        assert_same(rig_last_reading(rig)->perfusion_percent, CASES[i].perfusion);
        rig_free(rig);
    }
}

/* Plays three frames, the rest of their packet, and the first of the next. */
static struct rig *nonin_packet(const char *protocol, const char *first_three, const char *filler)
{
    char hex[512];
    size_t length = snprintf(hex, sizeof hex, "%s", first_three);
    for (int i = 3; i < 25; i++)
        length += snprintf(hex + length, sizeof hex - length, " %s", filler);
    snprintf(hex + length, sizeof hex - length, " %.14s", first_three);
    struct rig *rig = replaying(protocol);
    rig_play_hex(rig, hex, 1);
    assert_int_equal(rig->sample_count[SOURCE_PPG], 26);
    return rig;
}

static void nonin_packets_give_their_wave_and_numbers(void **state)
{
    (void)state;
    struct rig *rig = nonin_packet("nonin-2", "01 81 64 00 E6 01 80 66 48 2F 01 82 70 61 54", "01 80 01 01 83");
    static const float PLETH[] = {100, 102, 112, 1}; /* 01 is data too */
    for (int i = 0; i < 4; i++)
        assert_same(rig->samples[SOURCE_PPG][i].counts[0], PLETH[i]);
    assert_reading(rig, SENSOR_ON, 72, 97);
    rig_free(rig);

    /* The rate's bytes join at 7 bits: 130, not 258. Reserved slots may exceed 127. */
    rig = nonin_packet("nonin-7", "81 80 12 01 14 80 80 10 02 12 80 80 10 61 71", "80 80 10 F0 00");
    assert_same(rig->samples[SOURCE_PPG][0].counts[0], 32786);
    assert_same(rig->samples[SOURCE_PPG][1].counts[0], 32784);
    assert_reading(rig, SENSOR_ON, 130, 97);
    rig_free(rig);

    rig = nonin_packet("nonin-7", "81 80 12 03 16 80 80 10 7F 8F 80 80 10 7F 8F", "80 80 10 00 10");
    assert_reading(rig, SENSOR_ON, NAN, NAN);
    rig_free(rig);
}

static void a_nonin_sensor_alarm_is_no_certain_probe_off(void **state)
{
    (void)state;
    struct rig *rig = nonin_packet("nonin-7", "89 80 12 03 1E 88 80 10 7F 97 88 80 10 7F 97", "88 80 10 00 18");
    assert_int_equal(rig->missing[SOURCE_PPG], 26);
    assert_reading(rig, SENSOR_SEARCHING, NAN, NAN);
    rig_play_hex(rig, "C8 80 10 00 58", 3);
    assert_reading(rig, SENSOR_OFF, NAN, NAN);
    rig_free(rig);
}

static void a_short_nonin_packet_is_a_gap_and_its_numbers_are_not_used(void **state)
{
    (void)state;
    struct rig *rig = replaying("nonin-2");
    rig_play_hex(rig, "01 81 64 00 E6 01 80 66 48 2F 01 82 70 61 54", 2);
    assert_int_equal(rig->gaps[SOURCE_PPG], 1);
    assert_near(rig->samples[SOURCE_PPG][3].t_s, 25 / 75.0, 1e-9);
    assert_reading(rig, SENSOR_ON, NAN, NAN);
    rig_free(rig);
}

static void the_numbers_before_the_damage_in_a_nonin_packet_are_used(void **state)
{
    (void)state;
    static const char THREE_FRAMES[] = "01 80 01 01 83 01 80 02 01 84 01 80 03 01 85";
    char hex[256];
    snprintf(hex, sizeof hex, "01 81 64 00 E6 01 80 66 48 2F 01 82 70 61 54 01 80 01 83 %s %s %s", THREE_FRAMES,
             THREE_FRAMES, THREE_FRAMES);
    struct rig *rig = replaying("nonin-2");
    rig_play_hex(rig, hex, 1);
    assert_reading(rig, SENSOR_ON, 72, 97);
    rig_free(rig);
}

static void a_nonin_that_repeats_one_frame_is_frozen(void **state)
{
    (void)state;
    struct rig *rig = replaying("nonin-2");
    rig_play_hex(rig, "01 80 66 48 2F", 5 * 75);
    assert_int_equal(rig_last_reading(rig)->fault, DEVICE_FROZEN);
    rig_free(rig);
}

static void a_contec_download_is_not_taken_for_live_data(void **state)
{
    (void)state;
    struct rig *rig = replaying("contec-legacy");
    rig_play_hex(rig, "F0 48 62 F1 02 5F", 50);
    assert_int_equal(rig->sample_count[SOURCE_PPG] + rig->reading_count, 0);
    rig_free(rig);
}

/* Replies come late, twice or never, so none is waited for. */
static void a_reply_is_no_sample_before_the_stream_or_within_it(void **state)
{
    (void)state;
    enum { SAMPLES = 500 };
    static const struct {
        const char *settings, *reply;
        enum source source;
    } CASES[] = {
        {"contec-v7", "\x0C\x80", SOURCE_PPG},          {"nonin-7", "\x06", SOURCE_PPG},
        {"faros", "wbaack\rwbav10\r", SOURCE_ECG},      {"cyton", "OpenBCI V3 8-16 channel\n$$$", SOURCE_ECG},
        {"pm6750", "\x55\xAA\x03\x30\xCC", SOURCE_ECG},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        static uint8_t stream[SAMPLES * 40];
        struct rig *rig = replaying(CASES[i].settings);
        size_t size = 0;
        for (int sample = 0; sample < SAMPLES; sample++) {
            if (sample % (SAMPLES / 2) == 0)
                size += sprintf((char *)stream + size, "%s", CASES[i].reply);
            size += rig_encode(rig, stream + size);
        }
        rig_play(rig, stream, size);
        enum source source = CASES[i].source;
        assert_int_equal(rig->sample_count[source], SAMPLES);
        for (int sample = 0; sample < SAMPLES; sample++)
            assert_same(rig->samples[source][sample].counts[0], rig_wave(rig, source, 0, sample));
        rig_free(rig);
    }
}

static void ecg_frames_give_the_chosen_leads(void **state)
{
    (void)state;
    static const struct {
        const char *settings, *frames;
        float leads[3];
    } CASES[] = {
        {"p2 channels=1,2,6",
         "A5 5A 02 72 02 27 02 1C 02 0F 02 01 01 EB 01 D9 01 A5 5A 02 73 02 27 02 1C 02 0F 02 01 01 EB 01 D9 01",
         {551, 540, 473}},
        {"cyton channels=1,2,8",
         "A0 01 FF FC 68 FF FB 56 FF FB D3 FF FB 7B FF FB 2A FF FC AD FF FD 9C FF FD 28 00 00 00 00 00 00 C0 "
         "A0 02 FF FC 68 FF FB 56 FF FB D3 FF FB 7B FF FB 2A FF FC AD FF FD 9C FF FD 28 00 00 00 00 00 00 C4",
         {-920, -1194, -728}},
        {"pm6750 channels=1,2,7", "55 AA 0A 01 F9 89 01 08 F9 18 30 28", {128 + 121, 128 + 9, 128 - 80}},
        {"pm6750 channels=1,2,3", "55 AA 0A 01 80 80 80 80 80 80 80 74", {128, 128, 128}},
        {"pm6750 channels=2,3,4", "55 AA 04 01 90 6A", {144, NAN, NAN}}, /* firmware with one lead */
        {"pm6750 channels=1,2,3", "55 AA 06 02 02 00 00 F5 55 AA 0A 01 80 80 80 80 80 80 80 74", {NAN, NAN, NAN}},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct rig *rig = replaying(CASES[i].settings);
        rig_play_hex(rig, CASES[i].frames, 1);
        assert_true(rig->sample_count[SOURCE_ECG] > 0);
        for (int lead = 0; lead < 3; lead++)
            assert_same(rig->samples[SOURCE_ECG][0].counts[lead], CASES[i].leads[lead]);
        rig_free(rig);
    }
}

static void a_cyton_count_is_22_nanovolts(void **state)
{
    (void)state;
    struct rig *rig = replaying("cyton");
    struct signal_format format;
    assert_true(device_signal_format(&rig->settings, SOURCE_ECG, &format) && format.calibrated);
    assert_near(-920 * format.channel[0].unit_per_count, -0.02056, 0.00001);
    rig_free(rig);
}

/* This CRC has its top bit set, which a driver that compares it as a signed number refuses. */
static void a_faros_packet_passes_its_crc_and_a_damaged_one_does_not(void **state)
{
    (void)state;
    uint8_t packet[76] = {0x4D, 0x45, 0x50, 0xC0, 0x01, [74] = 0xAD, 0xD8};
    for (int i = 0; i < 25; i++)
        packet[8 + 2 * i] = 0x64;
    struct rig *rig = replaying("faros rate=125");
    rig_play(rig, packet, sizeof packet);
    assert_int_equal(rig->sample_count[SOURCE_ECG], 25);
    assert_same(rig->samples[SOURCE_ECG][24].counts[0], 100);
    rig_free(rig);

    uint8_t stream[2 * sizeof packet];
    packet[75] ^= 1;
    memcpy(stream, packet, sizeof packet);
    packet[4]++;
    memcpy(stream + sizeof packet, packet, sizeof packet);
    for (int checking = 0; checking < 2; checking++) {
        rig = replaying(checking ? "faros rate=125" : "faros rate=125 check_crc=no");
        rig_play(rig, stream, sizeof stream);
        assert_int_equal(rig->sample_count[SOURCE_ECG], checking ? 0 : 25);
        assert_int_equal(intake_report(rig->intake).hint != NULL, checking);
        rig_free(rig);
    }
}

static void lines_of_numbers_are_read_by_key_and_flag(void **state)
{
    (void)state;
    static const struct {
        const char *protocol, *line;
        enum sensor_state sensor;
        float rate, spo2;
    } CASES[] = {
        {"masimo-ascii",
         "01/02/03 04:05:06 SN=---------- SPO2=089% BPM=108 PI=00.80 PVI=012 SPHB=--.- ALARM=000000 "
         "EXC=0000800 EXC1=0000020\r\n",
         SENSOR_ON, 108, 89},
        {"masimo-ascii", "01/02/03 04:05:06 SPO2=098% BPM=080 PI=04.96% EXC=000824\r\n", SENSOR_OFF, NAN, NAN},
        {"masimo-ascii", "01/02/03 04:05:06 SPO2=---% BPM=--- PI=--.--% EXC=000808\r\n", SENSOR_SEARCHING, NAN, NAN},
        {"masimo-ascii", "01/02/03 04:05:06 SpO2=000 PR=061 EXC=800\r\n", SENSOR_ON, 61, NAN},
        {"nellcor-ascii", "01-JAN-20 04:05:06    84*    130     12    SL\r\n", SENSOR_ON, 130, 84},
        {"nellcor-ascii", "01-Jan-20 04:05:06   ---     ---    ---    SO  AO\r\n", SENSOR_OFF, NAN, NAN},
        {"nellcor-ascii", "01-Jan-20 04:05:06     0*      0*   ---    PS LP\r\n", SENSOR_SEARCHING, NAN, NAN},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct rig *rig = replaying(CASES[i].protocol);
        rig_play_text(rig, CASES[i].line);
        assert_reading(rig, CASES[i].sensor, CASES[i].rate, CASES[i].spo2);
        rig_free(rig);
    }
}

static void one_wild_line_is_doubted_and_a_second_is_believed(void **state)
{
    (void)state;
    static const int SENT[] = {97, 17, 97, 80, 80}, BELIEVED[] = {97, 97, 97, 97, 80};
    struct rig *rig = replaying("masimo-ascii");
    for (int i = 0; i < 5; i++) {
        char line[64];
        snprintf(line, sizeof line, "SPO2=%03d%% BPM=080 EXC=000800\r\n", SENT[i]);
        rig_play_text(rig, line);
        assert_reading(rig, SENSOR_ON, 80, BELIEVED[i]);
    }
    rig_free(rig);
}

static void text_is_read_as_sketches_print_it(void **state)
{
    (void)state;
    static const struct {
        const char *settings, *text;
        float counts[3];
        size_t gaps;
    } CASES[] = {
        {"", "12\r\n512\r\n513\r\n-4\r\n51", {512, 513, -4}, 0}, /* the first and the last line are torn */
        {"", "Ready\n1\n\n2\r3.0\n", {1, 2, 3}, 0},
        {"", "\n1\n!\nnan\n", {1, NAN, NAN}, 0},
        {"", "\n1\n2\n3 4\n5\n", {1, 2, 5}, 1},
        {"decimals=3", "\n0.125\n-1.5\n+.002\n", {125, -1500, 2}, 0},
        {"columns=skip,ecg", "\nt:7 ecg:1\nx;2\n9\t3\n", {1, 2, 3}, 0},
        {"columns=counter,ecg", "\n254,1\n255,2\n0,3\n", {1, 2, 3}, 0},
        {"columns=counter,ecg", "\n98,1\n99,2\n0,3\n", {1, 2, 3}, 0},
        {"columns=counter,ecg", "\n5,1\n6,2\n97,9\n7,3\n8", {1, 2, 3}, 0},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char settings[64];
        snprintf(settings, sizeof settings, "text rate=100 %s", CASES[i].settings);
        struct rig *rig = replaying(settings);
        rig_play_text(rig, CASES[i].text);
        assert_counts(rig, SOURCE_ECG, CASES[i].counts, 3);
        assert_int_equal(rig->gaps[SOURCE_ECG], CASES[i].gaps);
        rig_free(rig);
    }
    struct rig *rig = replaying("text rate=100 columns=counter,ecg,ppg");
    rig_play_text(rig, "\n1,10,20\n2,11,21\n3,12,22\n6,13,23\n7,14,24\n8,15,25\n");
    assert_counts(rig, SOURCE_ECG, (float[]){10, 11, 12, NAN, NAN, 13, 14, 15}, 8);
    assert_counts(rig, SOURCE_PPG, (float[]){20, 21, 22, NAN, NAN, 23, 24, 25}, 8);
    rig_free(rig);
}

static void a_leap_in_the_pulse_wave_is_a_gap_once_the_line_has_shown_damage(void **state)
{
    (void)state;
    for (int damaged = 0; damaged < 2; damaged++) {
        char text[8192];
        size_t size = 0;
        for (int i = 0; i < 800; i++) {
            size += sprintf(text + size, "\n%.0f", 2000 + 800 * sin((i < 700 ? i : i + 30) / 12.0));
            size += sprintf(text + size, "%s", damaged && i == 500 ? "?" : "");
        }
        struct rig *rig = replaying("text rate=100 columns=ppg");
        rig_play_text(rig, text);
        assert_int_equal(rig->gaps[SOURCE_PPG], 2 * damaged);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(oximeter_frames_give_their_wave_flags_and_numbers),
        cmocka_unit_test(nonin_packets_give_their_wave_and_numbers),
        cmocka_unit_test(a_nonin_sensor_alarm_is_no_certain_probe_off),
        cmocka_unit_test(a_short_nonin_packet_is_a_gap_and_its_numbers_are_not_used),
        cmocka_unit_test(the_numbers_before_the_damage_in_a_nonin_packet_are_used),
        cmocka_unit_test(a_nonin_that_repeats_one_frame_is_frozen),
        cmocka_unit_test(a_contec_download_is_not_taken_for_live_data),
        cmocka_unit_test(a_reply_is_no_sample_before_the_stream_or_within_it),
        cmocka_unit_test(ecg_frames_give_the_chosen_leads),
        cmocka_unit_test(a_cyton_count_is_22_nanovolts),
        cmocka_unit_test(a_faros_packet_passes_its_crc_and_a_damaged_one_does_not),
        cmocka_unit_test(lines_of_numbers_are_read_by_key_and_flag),
        cmocka_unit_test(one_wild_line_is_doubted_and_a_second_is_believed),
        cmocka_unit_test(text_is_read_as_sketches_print_it),
        cmocka_unit_test(a_leap_in_the_pulse_wave_is_a_gap_once_the_line_has_shown_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
