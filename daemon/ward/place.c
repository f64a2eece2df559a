#include "ward/place.h"

#include "util/clock.h"
#include "util/json_members.h"
#include "ward/stay.h"

struct place *place_new(struct outlet *outlet, const char *name, double replay_start_s)
{
    struct place *place = NEW(struct place);
    place->outlet = outlet;
    place->bed = bus_find_or_add(outlet->bus, name);
    place->on_replay_clock = !isnan(replay_start_s);
    place->replay.advanced_at_s = clock_steady_s();
    place->replay.now_s =
        replay_start_s > 0 ? replay_start_s - outlet->timebase.offset_s : floor(timebase_now_s(&outlet->timebase));
    return place;
}

void place_free(struct place *place)
{
    stay_free(place->stay);
    free(place->unit);
    free(place->profile.name);
    free(place);
}

void place_configure(struct place *place, const char *unit, size_t order, const struct profile_config *profile)
{
    replace_text(&place->unit, unit);
    place->order = order;
    free(place->profile.name);
    place->profile = *profile;
    place->profile.name = copy_text(profile->name);
}

double place_now_s(const struct place *place)
{
    return place->on_replay_clock ? place->replay.now_s : timebase_now_s(&place->outlet->timebase);
}

double place_unix_s(const struct place *place)
{
    return place_now_s(place) + place->outlet->timebase.offset_s;
}

void place_flush_waves(struct place *place)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        wave_tap_flush(&place->tap[source], place->outlet, place->stay->encounter_id);
}

static json_t *describe_signal(const struct place *place, enum source source)
{
    if (!place->device[source])
        return json_null();
    const struct signal_format *format = &place->tap[source].format;
    json_t *names = json_array();
    for (int i = 0; i < format->channels; i++)
        json_array_append_new(names, json_string(format->channel[i].name));
    return json_pack("{s:f, s:o, s:b}", "rate_hz", format->rate_hz, "names", names, "calibrated", format->calibrated);
}

static json_t *describe_limits(const struct place *place)
{
    struct alarm_limits now = stay_limits(place->stay);
    const struct profile_config *profile = &place->profile;
    json_t *limits = json_object();
    for (size_t i = 0; i < limit_count(); i++)
        if (limit_info(i)->per_patient)
            json_object_set_new(limits, limit_info(i)->key,
                                json_pack("{s:f, s:f, s:f, s:f}", "value", now.value[i], "profile",
                                          profile->limits.value[i], "min", profile->patient_min.value[i], "max",
                                          profile->patient_max.value[i]));
    return limits;
}

static void announce(const struct place *place, const char *state)
{
    const struct stay *stay = place->stay;
    const json_t *encounter = stay->encounter;
    json_t *event = must_have(json_pack(
        "{s:s, s:o, s:s, s:o, s:n, s:s?, s:I, s:s, s:s, s:{s:o, s:o}, s:O?, s:O?, s:O?, s:O?, s:O?, s:o, s:O?}", "type",
        "bed", "t", json_time(place_unix_s(place)), "bed", place->bed->name, "encounter", json_id(stay->encounter_id),
        "node", "unit", place->unit, "order", (json_int_t)place->order, "profile", place->profile.name, "state", state,
        "signals", "ecg", describe_signal(place, SOURCE_ECG), "ppg", describe_signal(place, SOURCE_PPG), "start",
        json_object_get(encounter, "start"), "patient", json_object_get(encounter, "patient"), "paced",
        json_object_get(encounter, "paced"), "follows", json_object_get(encounter, "follows"), "expects", stay->expects,
        "limits", describe_limits(place), "audio_pause", stay->audio_pause));
    outlet_object(place->outlet, event);
    json_decref(event);
}

void place_announce(const struct place *place)
{
    announce(place, place->stay->encounter ? "monitoring" : "standby");
}

void place_announce_removal(const struct place *place)
{
    announce(place, "removed");
}
