#include "support/rhythm_rig.h"

#include "event/json.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

static void keep(void *context, const struct finding *finding)
{
    struct rhythm_rig *rig = context;
    struct event event = event_of_finding(finding);
    char text[EVENT_JSON_CAPACITY];
    assert_true(event_write(&event, EVENT_OF_RECORDING, text));
    assert_int_equal(json_array_append_new(rig->events, json_loads(text, JSON_REJECT_DUPLICATES, NULL)), 0);
}

int rig_open(void **state)
{
    struct rhythm_rig *rig = malloc(sizeof *rig);
    if (!rig)
        return -1;
    *rig = (struct rhythm_rig){.events = json_array(), .plays[SOURCE_ECG] = true, .transit_s = 0.25, .seed = 1};
    rig->rhythm = rhythm_new(&(struct rhythm_sink){rig, keep});
    rhythm_use_bias(rig->rhythm, &rig->bias);
    *state = rig;
    return 0;
}

int rig_close(void **state)
{
    struct rhythm_rig *rig = *state;
    rhythm_free(rig->rhythm);
    json_decref(rig->events);
    free(rig);
    return 0;
}

static void play(struct rhythm_rig *rig, double interval_ms, enum beat_label label, enum pulse_type pulse)
{
    rig->t_s += interval_ms / 1000;
    struct beat beat = {.t_s = rig->t_s, .label = label, .after_gap = rig->gap_next, .quality = 1, .amplitude = 1};
    rig->gap_next = false;
    if (!rig->learns_bias)
        rig->bias = (struct pulse_bias){.vpbs = 1e9f};
    if (rig->plays[SOURCE_ECG])
        rhythm_beat(rig->rhythm, &beat, beat.t_s);
    beat.source = SOURCE_PPG;
    beat.pulse = pulse;
    beat.unsure_vpb = rig->unsure_vpbs;
    beat.t_s += rig->transit_s;
    if (rig->plays[SOURCE_PPG])
        rig->last_transit_ms = rhythm_beat(rig->rhythm, &beat, beat.t_s);
    rhythm_advance(rig->rhythm, rig->t_s);
}

void rig_beat(struct rhythm_rig *rig, double interval_ms, enum beat_label label)
{
    play(rig, interval_ms, label, label == BEAT_V ? PULSE_PV : PULSE_PN);
}

void rig_pulseless_vpb(struct rhythm_rig *rig, double coupling_ms, double pause_ms)
{
    play(rig, coupling_ms, BEAT_V, PULSE_NONE);
    play(rig, pause_ms, BEAT_N, PULSE_PN0);
}

void rig_sinus(struct rhythm_rig *rig, int beats, double interval_ms)
{
    for (int i = 0; i < beats; i++)
        rig_beat(rig, interval_ms, BEAT_N);
}

void rig_af(struct rhythm_rig *rig, double seconds)
{
    for (double end_s = rig->t_s + seconds; rig->t_s < end_s;) {
        rig->seed = rig->seed * 1664525 + 1013904223;
        rig_beat(rig, 450 + (rig->seed >> 16) % 600, BEAT_N);
    }
}

void rig_turbulence(struct rhythm_rig *rig, double to, double ts)
{
    rig_sinus(rig, 6, 1000);
    rig_beat(rig, 600, BEAT_V);
    rig_beat(rig, 1400, BEAT_N);
    for (int i = 0; i < 15; i++)
        rig_beat(rig, 1000 + 10 * to + ts * fmin(fmax(i - 1, 0), 4), BEAT_N);
}

static bool matches(const json_t *event, const char *type, const char *source)
{
    return strcmp(member_text(event, "type"), type) == 0 &&
           (!source || strcmp(member_text(event, "source"), source) == 0);
}

size_t rig_count(const struct rhythm_rig *rig, const char *type)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(rig->events); i++)
        count += matches(json_array_get(rig->events, i), type, NULL);
    return count;
}

json_t *rig_last(const struct rhythm_rig *rig, const char *type, const char *source)
{
    for (size_t i = json_array_size(rig->events); i-- > 0;)
        if (matches(json_array_get(rig->events, i), type, source))
            return json_array_get(rig->events, i);
    fail_msg("no %s event", type);
    return NULL;
}

double member_number(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    assert_true(json_is_number(value) || json_is_null(value));
    return json_is_null(value) ? NAN : json_number_value(value);
}

const char *member_text(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    assert_true(json_is_string(value) || json_is_null(value));
    return json_is_string(value) ? json_string_value(value) : "null";
}
