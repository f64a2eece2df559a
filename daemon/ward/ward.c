#include "ward/ward.h"

#include "rhythm/rhythm.h"
#include "util/json_members.h"
#include "util/log.h"
#include "ward/device.h"
#include "ward/resume.h"

static const char STATION_USER[] = "hrtd";

struct place *ward_place_named(const struct ward *ward, const char *name)
{
    for (size_t i = 0; i < ward->place_count; i++)
        if (ward->places[i] && same_text(ward->places[i]->bed->name, name))
            return ward->places[i];
    return NULL;
}

struct place *ward_place_of_encounter(const struct ward *ward, int64_t encounter)
{
    for (size_t i = 0; i < ward->place_count && encounter; i++)
        if (ward->places[i]->stay->encounter_id == encounter)
            return ward->places[i];
    return NULL;
}

/* As place_new takes it. */
static double replay_start_s(const struct config *config, const struct bed_config *bed)
{
    double start_s = NAN;
    for (const struct device_config *d = config->devices; d < config->devices + config->device_count; d++)
        if (d->bed == bed && d->settings.replay_clock)
            start_s = fmax(start_s, d->settings.replay_start_s);
    return start_s;
}

static const struct bed_config *configured_bed(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->bed_count; i++)
        if (same_text(config->beds[i].name, name))
            return &config->beds[i];
    return NULL;
}

/* A bed that changes its kind of clock starts afresh. */
static bool place_remains(const struct place *place, const struct config *config)
{
    const struct bed_config *bed = configured_bed(config, place->bed->name);
    return bed && place->on_replay_clock == !isnan(replay_start_s(config, bed));
}

static void remove_place(struct place *place)
{
    log_info("bed %s has left the config, and its encounter ends", place->bed->name);
    stay_leave(place->stay, STATION_USER, false);
    place_announce_removal(place);
    place_free(place);
}

/* Returns the devices that go on, each at its index in the new config. */
static struct device **close_changed_devices(struct ward *ward, const struct config *config)
{
    struct device **kept = must_have(calloc(config->device_count + 1, sizeof(struct device *)));
    for (size_t i = 0; i < ward->device_count; i++) {
        size_t k = 0;
        while (k < config->device_count && !device_is_configured_as(ward->devices[i], &config->devices[k]))
            k++;
        if (k < config->device_count && place_remains(ward->devices[i]->place, config))
            kept[k] = ward->devices[i];
        else
            device_close(ward->devices[i]);
    }
    return kept;
}

/* Returns the places that go on, likewise. */
static struct place **remove_changed_places(struct ward *ward, const struct config *config)
{
    struct place **kept = must_have(calloc(config->bed_count + 1, sizeof(struct place *)));
    for (size_t i = 0; i < ward->place_count; i++) {
        struct place *place = ward->places[i];
        if (place_remains(place, config))
            kept[configured_bed(config, place->bed->name) - config->beds] = place;
        else
            remove_place(place);
    }
    return kept;
}

/* `db` is NULL on a reload: a bed that is new then has nothing to resume. */
static void configure(struct ward *ward, const struct config *config, sqlite3 *db)
{
    struct device **devices = close_changed_devices(ward, config);
    struct place **places = remove_changed_places(ward, config);
    bool *is_new = must_have(calloc(config->bed_count + 1, sizeof *is_new));
    free(ward->devices);
    free(ward->places);
    *ward =
        (struct ward){ward->loop, ward->outlet, ward->faults, places, config->bed_count, devices, config->device_count};
    for (size_t i = 0; i < config->bed_count; i++) {
        const struct bed_config *bed = &config->beds[i];
        is_new[i] = !places[i];
        if (is_new[i])
            places[i] = place_new(ward->outlet, bed->name, replay_start_s(config, bed));
        place_configure(places[i], bed->unit, i, bed->profile);
        if (db)
            resume_clock(db, places[i]);
        if (is_new[i])
            stay_new(places[i]);
        rhythm_set_age_model(monitor_rhythm(places[i]->stay->bed), &config->server.age_model);
    }
    for (size_t i = 0; i < config->device_count; i++)
        if (!devices[i])
            devices[i] = device_open(ward->loop, &config->devices[i], places[config->devices[i].bed - config->beds]);
    for (size_t i = 0; i < config->bed_count; i++) {
        if (!is_new[i])
            stay_changed(places[i]->stay);
        else if (!db || !resume_stay(db, places[i]->stay))
            stay_admit(places[i]->stay, NULL, false);
    }
    free(is_new);
}

static void remove_beds_of_last_run(struct ward *ward, const struct config *config, sqlite3 *db)
{
    json_t *names = resume_bed_names(db);
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (configured_bed(config, name))
            continue;
        struct place *place = place_new(ward->outlet, name, NAN);
        place_configure(place, NULL, 0, &config->profiles[0]);
        resume_stay(db, stay_new(place));
        remove_place(place);
    }
    json_decref(names);
}

struct ward *ward_start(uv_loop_t *loop, struct outlet *outlet, struct faults *faults, const struct config *config,
                        sqlite3 *db)
{
    struct ward *ward = NEW(struct ward);
    *ward = (struct ward){.loop = loop, .outlet = outlet, .faults = faults};
    resume_station_alerts(db, outlet);
    configure(ward, config, db);
    remove_beds_of_last_run(ward, config, db);
    return ward;
}

void ward_configure(struct ward *ward, const struct config *config)
{
    configure(ward, config, NULL);
}

void ward_stop(struct ward *ward)
{
    for (size_t i = 0; i < ward->place_count; i++)
        if (ward->places[i]->stay->encounter)
            monitor_finish(ward->places[i]->stay->bed);
    for (size_t i = 0; i < ward->device_count; i++)
        device_abandon(ward->devices[i]);
    ward->device_count = 0;
}

void ward_free(struct ward *ward)
{
    for (size_t i = 0; i < ward->place_count; i++)
        place_free(ward->places[i]);
    free(ward->places);
    free(ward->devices);
    free(ward);
}

static void follow_wall_clock(struct ward *ward)
{
    struct outlet *outlet = ward->outlet;
    double step_s = timebase_step_s(&outlet->timebase);
    if (step_s == 0)
        return;
    log_warning("the wall clock stepped by %+.1f s; the open encounters are re-dated", step_s);
    outlet->timebase.offset_s += step_s;
    for (size_t i = 0; i < ward->place_count; i++)
        stay_redate(ward->places[i]->stay, step_s);
    json_t *detail = json_pack("{s:f}", "step_s", step_s);
    store_audit(outlet->store, STATION_USER, "clock-step", NULL, 0, detail);
    json_decref(detail);
}

void ward_advance(struct ward *ward)
{
    follow_wall_clock(ward);
    for (size_t i = 0; i < ward->place_count; i++)
        devices_keep_time(ward->places[i]);
}
