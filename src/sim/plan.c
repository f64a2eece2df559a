#include "sim/plan.h"

#include "base/parse.h"
#include "base/text.h"
#include "device/protocol.h"
#include "sim/playback.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_BEDS = 4096 }; /* as many pseudo-terminals as Linux allows by default */
static const char *const USUAL_PROTOCOL[SOURCE_COUNT] = {"p2", "nonin-7"};
static const char *const USUAL_TEXT_RATE[SOURCE_COUNT] = {"250", "100"};

void plan_init(struct plan *plan)
{
    memset(plan, 0, sizeof *plan);
    scenario_init(&plan->common.scenario);
}

void plan_free(struct plan *plan)
{
    free(plan->beds);
}

static bool copy_value(char *out, size_t capacity, const char *key, const char *value, struct error *error)
{
    if (!*value || strlen(value) >= capacity || strpbrk(value, "\r\n"))
        return error_set(error, "%s needs one line of 1 to %zu bytes", key, capacity - 1);
    snprintf(out, capacity, "%s", value);
    return true;
}

static bool has_bed(const struct plan *plan, const char *name)
{
    for (size_t i = 0; i < plan->bed_count; i++)
        if (strcmp(plan->beds[i].name, name) == 0)
            return true;
    return false;
}

static bool add_bed(struct plan *plan, const char *name, struct error *error)
{
    if (has_bed(plan, name))
        return error_set(error, "bed %s is named twice", name);
    if (strpbrk(name, "/[] \t") || strcmp(name, "all") == 0)
        return error_set(error, "'%s' cannot name a simulated bed", name);
    if (plan->bed_count == MAX_BEDS)
        return error_set(error, "at most %d beds can be simulated", MAX_BEDS);
    if ((plan->bed_count & (plan->bed_count - 1)) == 0) {
        struct bed_plan *beds = realloc(plan->beds, (plan->bed_count ? 2 * plan->bed_count : 1) * sizeof *beds);
        if (!beds)
            return error_set(error, "out of memory");
        plan->beds = beds;
    }
    struct bed_plan *bed = &plan->beds[plan->bed_count];
    *bed = plan->common;
    bed->scenario.seed += (double)plan->bed_count++; /* so that the patients differ */
    return copy_value(bed->name, sizeof bed->name, "bed", name, error);
}

static bool set_device(struct device_plan *device, const char *key, const char *value, struct error *error)
{
    if (!device_settings_set(&device->settings, key, value, error))
        return false;
    /* A bed's own value replaces the common one. */
    char line[64];
    snprintf(line, sizeof line, "\n%s = ", key);
    char *old = strstr(device->config, line);
    if (old) {
        const char *after = old + 1 + strcspn(old + 1, "\n");
        memmove(old, after, strlen(after) + 1);
    }
    if (strlen(device->config) + strlen(line) + strlen(value) >= sizeof device->config)
        return error_set(error, "the device's settings are too long");
    text_append(device->config, sizeof device->config, "%s%s", line, value);
    return true;
}

static bool set(struct bed_plan *bed, const char *key, const char *value, struct error *error)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct device_plan *device = &bed->devices[source];
        if (strncmp(key, source_name(source), 3) != 0 || (key[3] && key[3] != '.'))
            continue;
        if (key[3])
            return set_device(device, key + 4, value, error);
        if (device->named || strcmp(value, "none") == 0)
            memset(device, 0, sizeof *device);
        device->named = true;
        return strcmp(value, "none") == 0 || set_device(device, "protocol", value, error);
    }
    if (strcmp(key, "profile") == 0)
        return copy_value(bed->profile, sizeof bed->profile, key, value, error);
    if (strcmp(key, "unit") == 0)
        return copy_value(bed->unit, sizeof bed->unit, key, value, error);
    if (strcmp(key, "record") == 0)
        return copy_value(bed->record, sizeof bed->record, key, value, error);
    if (strcmp(key, "trace") == 0)
        return parse_switch(key, value, &bed->traced, error);
    return scenario_set(&bed->scenario, key, value, error);
}

bool plan_read_word(struct plan *plan, const char *word, struct error *error)
{
    const char *equals = strchr(word, '=');
    if (!equals)
        return error_set(error, "'%s' is no KEY=VALUE, such as heart_rate=80 or record=FILE", word);
    char key[40];
    snprintf(key, sizeof key, "%.*s", (int)(equals - word), word);
    if (strcmp(key, "bed") == 0)
        return add_bed(plan, equals + 1, error);
    return set(plan->bed_count ? &plan->beds[plan->bed_count - 1] : &plan->common, key, equals + 1, error);
}

bool plan_read_file(struct plan *plan, const char *path, struct error *error)
{
    struct text_file *file = text_open(path, error);
    if (!file)
        return false;
    char *line, *rest;
    enum text_step step;
    while ((step = text_read_line(file, &line, error)) == TEXT_LINE) {
        for (char *word = strtok_r(line, " \t", &rest); word && *word != '#'; word = strtok_r(NULL, " \t", &rest)) {
            struct error cause;
            if (!plan_read_word(plan, word, &cause)) {
                error_set(error, "%s:%ld: %s", path, text_line_number(file), cause.text);
                text_close(file);
                return false;
            }
        }
    }
    text_close(file);
    return step == TEXT_END;
}

/* A bed that names no device gets one for each signal that its subject has. One that names a device has no other. */
static bool choose_devices(struct bed_plan *bed, struct error *error)
{
    if (bed->devices[SOURCE_ECG].settings.protocol || bed->devices[SOURCE_PPG].settings.protocol)
        return true;
    bool any = false;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (bed->devices[source].named ||
            (*bed->record && isnan(bed->scenario.record_at_s) && !playback_has(bed->record, source)))
            continue;
        any = set_device(&bed->devices[source], "protocol", USUAL_PROTOCOL[source], error);
    }
    if (!any && *bed->record) /* opening it will tell why */
        return set_device(&bed->devices[bed->devices[SOURCE_ECG].named], "protocol",
                          USUAL_PROTOCOL[bed->devices[SOURCE_ECG].named], error);
    return any || error_set(error, "it has no device");
}

static bool finish_device(struct device_plan *device, enum source source, struct error *error)
{
    struct device_settings *settings = &device->settings;
    if (settings->protocol->keys & KEY_COLUMNS) {
        if (!settings->rate_hz && !set_device(device, "rate", USUAL_TEXT_RATE[source], error))
            return false;
        if (!settings->column_count && !set_device(device, "columns", source_name(source), error))
            return false;
    }
    if (!device_settings_finish(settings, error))
        return false;
    return device_has_source(settings, source) ||
           error_set(error, "protocol %s carries no %s", settings->protocol->name, source_name(source));
}

static bool finish_bed(struct bed_plan *bed, bool replay, double replay_start_s, struct error *error)
{
    if (!choose_devices(bed, error))
        return false;
    char start[32];
    snprintf(start, sizeof start, "%.3f", replay_start_s);
    int givers[SOURCE_COUNT] = {0};
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct device_plan *device = &bed->devices[source];
        if (!device->settings.protocol)
            continue;
        if ((replay && !set_device(device, "clock", "replay", error)) ||
            (replay_start_s && !set_device(device, "replay_start", start, error)) ||
            !finish_device(device, source, error))
            return false;
        for (int given = 0; given < SOURCE_COUNT; given++)
            if (device_has_source(&device->settings, given) && ++givers[given] > 1)
                return error_set(error, "both its devices carry the %s", source_name(given));
    }
    return true;
}

bool plan_finish(struct plan *plan, size_t bed_count, bool replay, double replay_start_s, struct error *error)
{
    for (size_t number = 1; plan->bed_count < bed_count; number++) {
        char name[24];
        snprintf(name, sizeof name, "%zu", number);
        if (!has_bed(plan, name) && !add_bed(plan, name, error))
            return false;
    }
    for (size_t i = 0; i < plan->bed_count; i++) {
        struct error cause;
        if (!finish_bed(&plan->beds[i], replay, replay_start_s, &cause))
            return error_set(error, "bed %s: %s", plan->beds[i].name, cause.text);
    }
    return true;
}

void plan_device_name(const struct bed_plan *bed, enum source source, char *name, size_t capacity)
{
    snprintf(name, capacity, "%s-%s", source_name(source), bed->name);
}

void plan_write_config(const struct plan *plan, const char *folder, FILE *out)
{
    for (const struct bed_plan *bed = plan->beds; bed < plan->beds + plan->bed_count; bed++) {
        fprintf(out, "\n[bed %s]\n", bed->name);
        if (*bed->profile)
            fprintf(out, "profile = %s\n", bed->profile);
        if (*bed->unit)
            fprintf(out, "unit = %s\n", bed->unit);
        for (int source = 0; source < SOURCE_COUNT; source++) {
            char name[PLAN_NAME_CAPACITY + 8];
            plan_device_name(bed, source, name, sizeof name);
            if (bed->devices[source].settings.protocol)
                fprintf(out, "\n[device %s]\nbed = %s\nport = %s/%s%s\n", name, bed->name, folder, name,
                        bed->devices[source].config);
        }
    }
}
