#include "ward/wave_tap.h"

#include "bus/wave_record.h"
#include "db/wave.h"
#include "util/memory.h"

#include <math.h>

enum { STAGGER_STEPS = 23, RECORD_FRAMES = 256 };
/* A chunk's frames are stored as evenly spaced, so a larger jump of the sample clock starts a new one. */
static const double LARGEST_JUMP_S = 0.02;

void wave_tap_open(struct wave_tap *tap, const struct ward_services *services, const struct signal_format *format,
                   size_t stagger)
{
    *tap = (struct wave_tap){services, *format, .encounter = tap->encounter};
    if (format->channels == 0)
        return;
    tap->capacity = (size_t)ceil(format->rate_hz * WAVE_CHUNK_MAX_S);
    tap->full_at = tap->capacity - tap->capacity * (stagger % STAGGER_STEPS) / STAGGER_STEPS;
    tap->counts = must_have(calloc(tap->capacity * format->channels, sizeof *tap->counts));
}

void wave_tap_close(struct wave_tap *tap)
{
    wave_tap_flush(tap);
    free(tap->counts);
    *tap = (struct wave_tap){.encounter = tap->encounter};
}

void wave_tap_set_encounter(struct wave_tap *tap, int64_t encounter)
{
    if (tap->encounter && tap->encounter != encounter)
        wave_tap_flush(tap);
    tap->encounter = encounter;
}

void wave_tap_flush(struct wave_tap *tap)
{
    if (tap->has_samples && tap->encounter)
        store_wave(tap->services->store, tap->encounter,
                   &(struct wave_chunk){&tap->format, tap->start_s + tap->services->timebase->offset_s,
                                        (tap->end_s - tap->start_s) / (double)tap->frames, tap->frames, tap->counts});
    if (tap->frames)
        tap->full_at = tap->capacity;
    tap->frames = 0;
    tap->has_samples = false;
}

static void send_to_watchers(const struct signal_format *format, const struct signal_block *block,
                             const struct ward_services *services, struct bus_bed *bed)
{
    size_t name_bytes = strlen(bed->name);
    for (size_t done = 0; done < block->frames; done += RECORD_FRAMES) {
        size_t frames = block->frames - done < RECORD_FRAMES ? block->frames - done : RECORD_FRAMES;
        struct {
            struct wave_record_header header;
            float values[RECORD_FRAMES * SIGNAL_MAX_CHANNELS + CONFIG_NAME_CAPACITY];
        } record;
        record.header =
            (struct wave_record_header){WAVE_RECORD_KIND,
                                        (uint8_t)block->source,
                                        (uint8_t)format->channels,
                                        (uint8_t)name_bytes,
                                        (uint32_t)frames,
                                        block->t_s + (double)done * block->period_s + services->timebase->offset_s,
                                        block->period_s};
        const float *count = block->counts + done * format->channels;
        float *value = record.values;
        for (size_t i = 0; i < frames; i++)
            for (const struct signal_channel *c = format->channel; c < format->channel + format->channels; c++)
                *value++ = (*count++ - c->zero_count) * c->unit_per_count;
        char *name = (char *)value;
        memcpy(name, bed->name, name_bytes);
        memset(name + name_bytes, 0, WAVE_RECORD_ALIGNMENT);
        bus_publish_wave(services->bus, bed, &record, wave_record_size(&record.header));
    }
}

void wave_tap_add(struct wave_tap *tap, const struct signal_block *block, struct bus_bed *bed)
{
    if (!tap->counts)
        return;
    if (bed->watchers)
        send_to_watchers(&tap->format, block, tap->services, bed);
    if (tap->frames && (block->after_gap || fabs(block->t_s - tap->end_s) > LARGEST_JUMP_S))
        wave_tap_flush(tap);
    size_t channels = (size_t)tap->format.channels;
    for (size_t done = 0; done < block->frames;) {
        size_t room = tap->full_at - tap->frames, frames = block->frames - done < room ? block->frames - done : room;
        const float *counts = block->counts + done * channels;
        if (tap->frames == 0)
            tap->start_s = block->t_s + (double)done * block->period_s;
        memcpy(tap->counts + tap->frames * channels, counts, frames * channels * sizeof *counts);
        for (size_t i = 0; i < frames * channels && !tap->has_samples; i++)
            tap->has_samples = !isnan(counts[i]);
        tap->frames += frames;
        done += frames;
        tap->end_s = block->t_s + (double)done * block->period_s;
        if (tap->frames == tap->full_at)
            wave_tap_flush(tap);
    }
}
