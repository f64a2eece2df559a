#include "support/rig.h"

#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Makes room for one more item; the room doubles. */
static void *grown(void *items, size_t count, size_t size)
{
    if (count & (count - 1))
        return items;
    items = realloc(items, (count ? 2 * count : 1) * size);
    assert_non_null(items);
    return items;
}

static void on_block(void *context, const struct signal_block *block)
{
    struct rig *rig = context;
    enum source source = block->source;
    int channels = source == SOURCE_ECG ? rig->settings.lead_count : 1;
    rig->gaps[source] += block->after_gap;
    for (size_t i = 0; i < block->frames; i++) {
        rig->samples[source] = grown(rig->samples[source], rig->sample_count[source], sizeof(struct rig_sample));
        struct rig_sample *sample = &rig->samples[source][rig->sample_count[source]++];
        *sample = (struct rig_sample){.t_s = block->t_s + i * block->period_s, .after_gap = block->after_gap && i == 0};
        memcpy(sample->counts, block->counts + i * channels, channels * sizeof(float));
        rig->missing[source] += isnan(sample->counts[0]) != 0;
    }
}

static void on_reading(void *context, const struct device_reading *reading)
{
    struct rig *rig = context;
    rig->readings = grown(rig->readings, rig->reading_count, sizeof *reading);
    rig->readings[rig->reading_count++] = *reading;
}

bool rig_settings(const char *text, struct device_settings *settings, struct error *error)
{
    char key[32], value[64];
    memset(settings, 0, sizeof *settings);
    for (int used = 0; sscanf(text, " %31[^=]=%63s%n", key, value, &used) == 2; text += used)
        if (!device_settings_set(settings, key, value, error))
            return false;
    return device_settings_finish(settings, error);
}

struct rig *rig_new(const char *settings)
{
    struct rig *rig = calloc(1, sizeof *rig);
    struct error error;
    assert_non_null(rig);
    if (!rig_settings(settings, &rig->settings, &error))
        fail_msg("%s: %s", settings, error.text);
    rig->intake = intake_new(&rig->settings, &(struct signal_sink){rig, on_block, on_reading});
    rig->encoder.settings = &rig->settings;
    return rig;
}

void rig_free(struct rig *rig)
{
    intake_free(rig->intake);
    free(rig->samples[SOURCE_ECG]);
    free(rig->samples[SOURCE_PPG]);
    free(rig->readings);
    free(rig);
}

void rig_play(struct rig *rig, const void *bytes, size_t count)
{
    intake_feed(rig->intake, bytes, count, 0);
    intake_restart(rig->intake);
}

void rig_play_hex(struct rig *rig, const char *hex, int times)
{
    for (int i = 0; i < times; i++) {
        char *end;
        for (const char *at = hex;; at = end) {
            uint8_t byte = (uint8_t)strtoul(at, &end, 16);
            if (end == at)
                break;
            intake_feed(rig->intake, &byte, 1, 0);
        }
    }
    intake_restart(rig->intake);
}

void rig_play_text(struct rig *rig, const char *text)
{
    rig_play(rig, text, strlen(text));
}

const struct device_reading *rig_last_reading(const struct rig *rig)
{
    assert_true(rig->reading_count > 0);
    return &rig->readings[rig->reading_count - 1];
}

int32_t rig_wave(const struct rig *rig, enum source source, int lead, uint64_t sample)
{
    const struct wave_spec *wave = &rig->settings.protocol->wave[source];
    double low = wave->max_count ? wave->min_count : -3000, high = wave->max_count ? wave->max_count : 3000;
    return (int32_t)lround((low + high) / 2 + 0.45 * (high - low) * sin(sample * 0.031 + lead));
}

size_t rig_encode(struct rig *rig, uint8_t *out)
{
    struct instant instant = {
        .ppg = rig_wave(rig, SOURCE_PPG, 0, rig->encoder.samples),
        .oximeter = {.spo2_percent = 97, .pulse_rate_bpm = 130, .perfusion_percent = 4.25F},
    };
    for (int lead = 0; lead < SIGNAL_MAX_CHANNELS; lead++)
        instant.ecg[lead] = rig_wave(rig, SOURCE_ECG, lead, rig->encoder.samples);
    return encoder_put(&rig->encoder, &instant, out);
}
