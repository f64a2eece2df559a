/* Stored waves come back as they were counted. */
#include "db/wave_codec.h"
#include "support/unit.h"

#include "base/signal.h"

#include <string.h>

enum { MOST_FRAMES = 10000, LARGEST_COUNT = (1 << 23) - 1 };

static float counts[MOST_FRAMES * SIGNAL_MAX_CHANNELS], decoded[MOST_FRAMES * SIGNAL_MAX_CHANNELS];

static uint32_t next_random(uint32_t *state)
{
    return (*state = *state * 1664525 + 1013904223) >> 8;
}

static void any_length_and_depth_comes_back_with_its_holes(void **state)
{
    (void)state;
    struct wave_encoder *encoder = wave_encoder_new();
    for (uint32_t seed = 0; seed < 60; seed++) {
        uint32_t random = seed;
        size_t frames = 1 + (seed < 5 ? seed : next_random(&random) % MOST_FRAMES), size;
        int channels = 1 + (int)(seed % SIGNAL_MAX_CHANNELS), largest = LARGEST_COUNT >> (seed % 20);
        for (size_t i = 0; i < frames * channels; i++)
            counts[i] =
                next_random(&random) % 500 ? (float)((int)next_random(&random) % (2 * largest + 1) - largest) : NAN;
        const uint8_t *flac = wave_encode(encoder, counts, frames, channels, &size);
        assert_true(wave_decode(flac, size, decoded, frames, channels));
        assert_memory_equal(counts, decoded, frames * channels * sizeof *counts);
    }
    wave_encoder_free(encoder);
}

static void a_count_beyond_24_bits_is_clipped_and_not_missing(void **state)
{
    (void)state;
    struct wave_encoder *encoder = wave_encoder_new();
    size_t size;
    const uint8_t *flac = wave_encode(encoder, (float[]){-1e9F, INFINITY}, 2, 1, &size);
    assert_true(wave_decode(flac, size, decoded, 2, 1));
    assert_near(decoded[0], -LARGEST_COUNT, 0);
    assert_near(decoded[1], LARGEST_COUNT, 0);
    wave_encoder_free(encoder);
}

static void a_damaged_or_mismatched_stream_is_refused(void **state)
{
    (void)state;
    enum { FRAMES = 500 };
    struct wave_encoder *encoder = wave_encoder_new();
    for (int i = 0; i < FRAMES; i++)
        counts[i] = (float)(i * i % 1024);
    size_t size;
    const uint8_t *flac = wave_encode(encoder, counts, FRAMES, 1, &size);
    assert_false(wave_decode(flac, size, decoded, FRAMES - 1, 1));
    assert_false(wave_decode(flac, size, decoded, FRAMES + 1, 1));
    assert_false(wave_decode(flac, size, decoded, FRAMES, 2));
    assert_false(wave_decode(flac, size - 1, decoded, FRAMES, 1));
    uint8_t damaged[4 * FRAMES];
    assert_in_range(size, 200, sizeof damaged);
    memcpy(damaged, flac, size);
    damaged[size - 50] ^= 4;
    assert_false(wave_decode(damaged, size, decoded, FRAMES, 1));
    wave_encoder_free(encoder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_length_and_depth_comes_back_with_its_holes),
        cmocka_unit_test(a_count_beyond_24_bits_is_clipped_and_not_missing),
        cmocka_unit_test(a_damaged_or_mismatched_stream_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
