/* What holds for every codec, on seeded streams. */
#include "base/array.h"
#include "device/sniff.h"
#include "sim/random.h"
#include "support/rig.h"
#include "support/unit.h"

#include <stdio.h>
#include <string.h>

static const char *const DEVICES[] = {
    "nonin-2",
    "nonin-7",
    "contec-legacy",
    "contec-v7",
    "bci",
    "masimo-ascii",
    "nellcor-ascii",
    "pm6750",
    "faros",
    "p2",
    "cyton",
    "text rate=250",
    "text rate=250 columns=counter,ecg", /* up to here as a listener would guess them */
    "pm6750 channels=1,2,7",
    "faros rate=1000 channels=3,1",
    "faros check_crc=no",
    "p2 rate=125 channels=6,1,3",
    "cyton channels=8,2",
    "text rate=500 columns=ecg,skip,ppg,counter,ecg decimals=3"};
enum { GUESSABLE = 13, SAMPLES = 3000, SEEDS = 8 };

static uint8_t stream[SAMPLES * 130];

static struct rig *replaying(const char *device)
{
    char text[128];
    snprintf(text, sizeof text, "clock=replay protocol=%s", device);
    return rig_new(text);
}

static size_t encode(struct rig *rig, int samples)
{
    size_t size = 0;
    for (int i = 0; i < samples; i++)
        size += rig_encode(rig, stream + size);
    return size;
}

/* Flips bits, and cuts out single bytes and runs. Returns the new size. */
static size_t damage(size_t size, uint64_t *random)
{
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        uint64_t chance = random_next(random) % 1500;
        if (chance < 2)
            i += chance * (random_next(random) % 200);
        else
            stream[kept++] = stream[i] ^ (chance == 2) << random_next(random) % 8;
    }
    return kept;
}

static void every_protocol_is_tested_here(void **state)
{
    (void)state;
    for (size_t i = 0; protocol_list()[i]; i++)
        assert_memory_equal(DEVICES[i], protocol_list()[i]->name, strlen(protocol_list()[i]->name));
}

static void what_is_encoded_is_decoded(void **state)
{
    (void)state;
    for (size_t d = 0; d < COUNT_OF(DEVICES); d++) {
        struct rig *rig = replaying(DEVICES[d]);
        rig_play(rig, stream, encode(rig, SAMPLES));
        for (int source = 0; source < SOURCE_COUNT; source++) {
            struct signal_format format;
            if (!device_signal_format(&rig->settings, source, &format) || !format.channels)
                continue;
            size_t step = (size_t)(rig->settings.rate_hz / format.rate_hz);
            size_t unconfirmed = rig->settings.ignore_crc ? 50 : 0;
            assert_int_equal(rig->sample_count[source], SAMPLES / step - unconfirmed);
            assert_int_equal(rig->gaps[source], 0);
            for (size_t i = 0; i < rig->sample_count[source]; i++) {
                assert_near(rig->samples[source][i].t_s, i / format.rate_hz, 1e-9);
                for (int lead = 0; lead < format.channels; lead++)
                    assert_near(rig->samples[source][i].counts[lead], rig_wave(rig, source, lead, i * step), 0);
            }
        }
        if (!device_has_source(&rig->settings, SOURCE_ECG))
            assert_true(rig_last_reading(rig)->spo2_percent == 97 && rig_last_reading(rig)->pulse_rate_bpm == 130);
        assert_int_equal(intake_report(rig->intake).bad_frames + intake_report(rig->intake).lost_frames, 0);
        rig_free(rig);
    }
}

static void assert_same_output(const struct rig *a, const struct rig *b)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        assert_int_equal(a->sample_count[source], b->sample_count[source]);
        for (size_t i = 0; i < a->sample_count[source]; i++) {
            assert_near(a->samples[source][i].t_s, b->samples[source][i].t_s, 1e-9);
            assert_int_equal(a->samples[source][i].after_gap, b->samples[source][i].after_gap);
            assert_memory_equal(a->samples[source][i].counts, b->samples[source][i].counts,
                                sizeof(float[SIGNAL_MAX_CHANNELS]));
        }
    }
    assert_int_equal(a->reading_count, b->reading_count);
    for (size_t i = 0; i < a->reading_count; i++) {
        assert_near(a->readings[i].t_s, b->readings[i].t_s, 1e-9);
        assert_int_equal(a->readings[i].sensor, b->readings[i].sensor);
        assert_memory_equal(&a->readings[i].spo2_percent, &b->readings[i].spo2_percent, sizeof(float));
    }
    assert_int_equal(intake_report(a->intake).bad_frames, intake_report(b->intake).bad_frames);
}

static void chunking_changes_nothing_even_in_a_damaged_stream(void **state)
{
    (void)state;
    for (size_t d = 0; d < COUNT_OF(DEVICES); d++) {
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            uint64_t random = seed;
            struct rig *whole = replaying(DEVICES[d]), *pieces = replaying(DEVICES[d]);
            size_t size = damage(encode(whole, SAMPLES), &random);
            rig_play(whole, stream, size);
            for (size_t done = 0, count; done < size; done += count) {
                count = 1 + random_next(&random) % ((size_t)1 << 2 * seed);
                count = count < size - done ? count : size - done;
                intake_feed(pieces->intake, stream + done, count, 0);
            }
            intake_restart(pieces->intake);
            assert_true(intake_report(whole->intake).bad_frames > 0);
            assert_same_output(whole, pieces);
            rig_free(whole);
            rig_free(pieces);
        }
    }
}

static void a_counter_keeps_every_sample_at_its_true_time(void **state)
{
    (void)state;
    static const char *const COUNTED[] = {"p2", "cyton", "faros"};
    for (size_t d = 0; d < COUNT_OF(COUNTED); d++) {
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            uint64_t random = seed;
            struct rig *rig = replaying(COUNTED[d]);
            intake_feed(rig->intake, stream, encode(rig, 50), 0);
            rig_play(rig, stream, damage(encode(rig, SAMPLES), &random));
            size_t right = 0, count = rig->sample_count[SOURCE_ECG] - rig->missing[SOURCE_ECG];
            for (const struct rig_sample *s = rig->samples[SOURCE_ECG];
                 s < rig->samples[SOURCE_ECG] + rig->sample_count[SOURCE_ECG]; s++)
                right += s->counts[0] == rig_wave(rig, SOURCE_ECG, 0, llround(s->t_s * 250));
            assert_true(rig->missing[SOURCE_ECG] > 0 && count > SAMPLES / 2);
            assert_in_range(right, 0.995 * count, count);
            rig_free(rig);
        }
    }
}

static void noise_gives_no_numbers_and_next_to_no_samples(void **state)
{
    (void)state;
    uint64_t random = 1;
    for (size_t i = 0; i < sizeof stream; i++)
        stream[i] = (uint8_t)random_next(&random);
    for (size_t d = 0; d < COUNT_OF(DEVICES); d++) {
        struct rig *rig = replaying(DEVICES[d]);
        rig_play(rig, stream, sizeof stream);
        for (size_t i = 0; i < rig->reading_count; i++)
            assert_true(isnan(rig->readings[i].spo2_percent) && isnan(rig->readings[i].pulse_rate_bpm));
        assert_true(intake_report(rig->intake).good_bytes < sizeof stream / 100);
        rig_free(rig);
    }
    struct sniff sniff;
    assert_false(sniff_protocol(stream, 4096, 0, 0, &sniff));
}

static void a_listener_tells_each_protocol_from_the_middle_of_its_stream(void **state)
{
    (void)state;
    for (size_t d = 0; d < GUESSABLE; d++) {
        struct rig *rig = replaying(DEVICES[d]);
        size_t size = encode(rig, (int)(4 * rig->settings.rate_hz) + 1);
        struct sniff sniff;
        assert_true(sniff_protocol(stream + 17, size - 17, 0, size / 4.0, &sniff));
        assert_string_equal(sniff.settings.protocol->name, rig->settings.protocol->name);
        assert_memory_equal(sniff.settings.columns, rig->settings.columns, sizeof sniff.settings.columns);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_protocol_is_tested_here),
        cmocka_unit_test(what_is_encoded_is_decoded),
        cmocka_unit_test(chunking_changes_nothing_even_in_a_damaged_stream),
        cmocka_unit_test(a_counter_keeps_every_sample_at_its_true_time),
        cmocka_unit_test(noise_gives_no_numbers_and_next_to_no_samples),
        cmocka_unit_test(a_listener_tells_each_protocol_from_the_middle_of_its_stream),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
