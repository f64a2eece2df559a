#include "ward/ward.h"

#include "base/unicode.h"
#include "db/stored_bed.h"
#include "util/clock.h"
#include "util/log.h"
#include "util/memory.h"
#include "ward/device.h"
#include "ward/kept_teaching.h"
#include "ward/treatment_results.h"

struct ward_bed *ward_bed_named(const struct ward *ward, const char *name)
{
    for (size_t i = 0; i < ward->bed_count; i++)
        if (same_text(bed_name(ward->beds[i]->bed), name))
            return ward->beds[i];
    return NULL;
}

struct ward_bed *ward_bed_of_encounter(const struct ward *ward, int64_t encounter)
{
    for (size_t i = 0; i < ward->bed_count; i++) {
        const struct encounter *open = bed_encounter(ward->beds[i]->bed);
        if (open && open->id == encounter)
            return ward->beds[i];
    }
    return NULL;
}

/* As ward_bed_new takes it. */
static double replay_start_s(const struct config *config, const struct bed_config *bed)
{
    double start_s = NAN;
    for (const struct device_config *d = config->devices; d < config->devices + config->device_count; d++)
        if (d->bed == bed && d->settings.replay_clock)
            start_s = fmax(start_s, d->settings.replay_start_s);
    return start_s;
}

/* A name that differs only in case is the same bed, unless the config has both spellings. */
static const struct bed_config *configured_bed(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->bed_count; i++)
        if (same_text(config->beds[i].name, name))
            return &config->beds[i];
    for (size_t i = 0; i < config->bed_count; i++)
        if (same_but_for_case(config->beds[i].name, name))
            return &config->beds[i];
    return NULL;
}

static struct bed_settings settings_of(const struct config *config, const struct bed_config *bed)
{
    return (struct bed_settings){bed->name, bed->unit, (size_t)(bed - config->beds), bed->profile,
                                 &config->server.age_model};
}

/* The beds that go on, each at its index in the new config. One that changes its kind of clock starts afresh. */
static struct ward_bed **match_beds(const struct ward *ward, const struct config *config)
{
    struct ward_bed **kept = must_have(calloc(config->bed_count + 1, sizeof(struct ward_bed *)));
    for (size_t i = 0; i < ward->bed_count; i++) {
        struct ward_bed *old = ward->beds[i];
        const struct bed_config *bed = configured_bed(config, bed_name(old->bed));
        if (!bed || old->on_replay_clock == isnan(replay_start_s(config, bed)))
            continue;
        if (!kept[bed - config->beds] || same_text(bed->name, bed_name(old->bed)))
            kept[bed - config->beds] = old;
    }
    return kept;
}

/* Returns the devices that go on, likewise. */
static struct device **close_changed_devices(struct ward *ward, const struct config *config, struct ward_bed **beds)
{
    struct device **kept = must_have(calloc(config->device_count + 1, sizeof(struct device *)));
    for (size_t i = 0; i < ward->device_count; i++) {
        struct device *device = ward->devices[i];
        size_t k = 0;
        while (k < config->device_count && !device_is_configured_as(device, &config->devices[k]))
            k++;
        if (k < config->device_count && beds[config->devices[k].bed - config->beds] == device->bed)
            kept[k] = device;
        else
            device_close(device);
    }
    return kept;
}

static void remove_bed(struct ward_bed *ward_bed)
{
    log_info("bed %s has left the config, and its encounter ends", bed_name(ward_bed->bed));
    bed_remove(ward_bed->bed);
    ward_bed_free(ward_bed);
}

static void open_devices(struct ward *ward, const struct config *config)
{
    for (size_t i = 0; i < config->device_count; i++)
        if (!ward->devices[i])
            ward->devices[i] = device_open(&config->devices[i], ward->beds[config->devices[i].bed - config->beds]);
}

/* Monitoring starts without paperwork. */
static void start_monitoring(struct ward_bed *ward_bed)
{
    bed_admit(ward_bed->bed, &(struct patient){0}, (struct patient_flags){0}, NULL);
}

void ward_configure(struct ward *ward, const struct config *config)
{
    struct ward_bed **beds = match_beds(ward, config);
    struct device **devices = close_changed_devices(ward, config, beds);
    for (size_t i = 0; i < ward->bed_count; i++) {
        const struct bed_config *bed = configured_bed(config, bed_name(ward->beds[i]->bed));
        if (!bed || beds[bed - config->beds] != ward->beds[i])
            remove_bed(ward->beds[i]);
    }
    free(ward->devices);
    free(ward->beds);
    ward->beds = beds;
    ward->bed_count = config->bed_count;
    ward->devices = devices;
    ward->device_count = config->device_count;
    bool *is_new = must_have(calloc(config->bed_count + 1, sizeof *is_new));
    for (size_t i = 0; i < config->bed_count; i++) {
        struct bed_settings settings = settings_of(config, &config->beds[i]);
        is_new[i] = !beds[i];
        if (is_new[i])
            beds[i] = ward_bed_new(&ward->services, &settings, replay_start_s(config, &config->beds[i]));
    }
    open_devices(ward, config);
    for (size_t i = 0; i < config->bed_count; i++) {
        struct bed_settings settings = settings_of(config, &config->beds[i]);
        if (is_new[i])
            start_monitoring(beds[i]);
        else
            ward_bed_configure(beds[i], &settings);
    }
    free(is_new);
}

/* The beds of the last run, while they are matched with the config's. */
struct last_run {
    struct ward *ward;
    const struct config *config;
    sqlite3 *db;
    char **names; /* by the config's index, as the bed was spelled then; NULL for a new bed */
};

static void remove_stored_bed(const struct last_run *last, const char *name)
{
    struct stored_bed stored;
    double changed_s;
    struct ward_bed *ward_bed =
        ward_bed_new(&last->ward->services, &(struct bed_settings){name, .profile = &last->config->profiles[0]}, NAN);
    if (stored_bed_load(last->db, name, &stored, &changed_s))
        bed_restore(ward_bed->bed, &stored);
    stored_bed_release(&stored);
    remove_bed(ward_bed);
}

static void match_stored_bed(void *context, const char *name)
{
    struct last_run *last = context;
    const struct bed_config *bed = configured_bed(last->config, name);
    char **matched = bed ? &last->names[bed - last->config->beds] : NULL;
    if (!matched || (*matched && !same_text(name, bed->name))) {
        remove_stored_bed(last, name);
        return;
    }
    if (*matched)
        remove_stored_bed(last, *matched);
    replace_text(matched, name);
}

static void start_bed(const struct last_run *last, size_t index)
{
    struct ward *ward = last->ward;
    const struct config *config = last->config;
    const struct bed_config *bed = &config->beds[index];
    const char *stored_name = last->names[index];
    struct stored_bed stored = {0};
    double changed_s = NAN, start_s = replay_start_s(config, bed);
    bool resumes = stored_name && stored_bed_load(last->db, stored_name, &stored, &changed_s);
    if (!isnan(start_s) && changed_s > (start_s > 0 ? start_s : clock_unix_s()))
        start_s = changed_s; /* a replay must not go back over what is stored */

    struct bed_settings settings = settings_of(config, bed);
    settings.name = stored_name ? stored_name : bed->name;
    struct ward_bed *ward_bed = ward->beds[index] = ward_bed_new(&ward->services, &settings, start_s);
    for (size_t i = 0; i < config->device_count; i++)
        if (config->devices[i].bed == bed)
            ward->devices[i] = device_open(&config->devices[i], ward_bed);
    if (resumes)
        bed_restore(ward_bed->bed, &stored);
    else
        start_monitoring(ward_bed);
    stored_bed_release(&stored);
    if (!same_text(settings.name, bed->name)) {
        settings.name = bed->name;
        ward_bed_configure(ward_bed, &settings);
    }
}

struct ward *ward_start(const struct ward_services *services, const struct config *config, sqlite3 *db)
{
    struct ward *ward = NEW(struct ward);
    *ward = (struct ward){*services, must_have(calloc(config->bed_count + 1, sizeof(struct ward_bed *))),
                          config->bed_count, must_have(calloc(config->device_count + 1, sizeof(struct device *))),
                          .device_count = config->device_count};
    struct last_run last = {ward, config, db, must_have(calloc(config->bed_count + 1, sizeof(char *)))};
    stored_beds_each(db, match_stored_bed, &last);
    for (size_t i = 0; i < config->bed_count; i++) {
        start_bed(&last, i);
        free(last.names[i]);
    }
    free(last.names);
    return ward;
}

void ward_stop(struct ward *ward)
{
    ward->stopped = true;
    ward_hurry_actions(ward);
    for (size_t i = 0; i < ward->bed_count; i++)
        bed_stop(ward->beds[i]->bed);
    for (size_t i = 0; i < ward->device_count; i++)
        device_abandon(ward->devices[i]);
    ward->device_count = 0;
}

void ward_free(struct ward *ward)
{
    for (size_t i = 0; i < ward->bed_count; i++)
        ward_bed_free(ward->beds[i]);
    free(ward->beds);
    free(ward->devices);
    free(ward);
}

void ward_clock_stepped(struct ward *ward, double step_s)
{
    /* The samples so far are stored under the old clock, and move with all else that was. */
    for (size_t i = 0; i < ward->bed_count; i++)
        ward_bed_flush_waves(ward->beds[i]);
    ward->services.timebase->offset_s += step_s;
    for (size_t i = 0; i < ward->bed_count; i++)
        bed_clock_stepped(ward->beds[i]->bed, step_s);
}

void ward_advance(struct ward *ward)
{
    double unix_s = timebase_unix_s(ward->services.timebase);
    for (size_t i = 0; i < ward->bed_count; i++) {
        devices_keep_time(ward->beds[i]);
        bed_expire_audio_pause(ward->beds[i]->bed, unix_s);
    }
    ward_hurry_actions(ward);
    treatment_results_retry(ward);
    kept_teaching_fetch(ward);
}
