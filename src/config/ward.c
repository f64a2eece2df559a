/* Each [bed NAME] and [device NAME], and how they fit together. */
#include "base/text.h"
#include "config/address.h"
#include "config/keys.h"
#include "config/profiles.h"

#include <limits.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char TCP_SCHEME[] = "tcp://";

/* A name, port or file, and the section that took it. */
struct claim {
    const char *text;
    const struct section *section;
    size_t index;
};

/* What the devices so far have made of a bed. */
struct bed_use {
    const struct device_config *source[SOURCE_COUNT];
};

struct ward {
    struct loader *loader;
    void *bed_names, *device_names, *ports, *captures; /* trees of claims */
    struct bed_use *uses;
};

static int compare_names(const void *a, const void *b)
{
    return strcasecmp(((const struct claim *)a)->text, ((const struct claim *)b)->text);
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp(((const struct claim *)a)->text, ((const struct claim *)b)->text);
}

/* The section that claimed the text first; NULL if this one did. */
static const struct section *rival(struct ward *ward, void **tree, int (*compare)(const void *, const void *),
                                   struct claim claim)
{
    struct claim *kept = claim.text ? arena_array(&ward->loader->scratch, 1, sizeof *kept) : NULL;
    if (!kept)
        return NULL;
    *kept = claim;
    struct claim **found = tsearch(kept, tree, compare);
    ward->loader->scratch.exhausted |= !found;
    return found && *found != kept ? (*found)->section : NULL;
}

static char *claim_name(struct ward *ward, void **tree, const struct section *section, size_t index)
{
    const struct section *first = rival(ward, tree, compare_names, (struct claim){section->name, section, index});
    if (first)
        loader_fault(ward->loader, section->place, "%s '%s' is defined twice; see %s:%ld",
                     section_kind_name(section->kind), section->name, first->place.file, first->place.line);
    keys_check_name(ward->loader, section->place, section->name, "/");
    return arena_printf(ward->loader->kept, "%s", section->name);
}

static void load_bed(struct ward *ward, const struct section *section, size_t index)
{
    static const struct key KEYS[] = {
        {.name = "unit", .type = KEY_TEXT, .offset = offsetof(struct bed_config, unit)},
        {.name = "profile", .type = KEY_SPECIAL},
        {0},
    };
    struct loader *loader = ward->loader;
    struct bed_config *bed = &loader->config->beds[index];
    bed->name = claim_name(ward, &ward->bed_names, section, index);
    keys_apply(loader, section, KEYS, bed);
    if (bed->unit)
        keys_check_name(loader, loader_place(loader, section, "unit"), bed->unit, "");
    const struct setting *profile = section_entry(section, "profile");
    bed->profile = profile ? profile_named(loader, profile) : profile_default(loader);
}

static const struct bed_config *find_bed(struct ward *ward, const struct setting *entry)
{
    struct loader *loader = ward->loader;
    struct claim **found = tfind(&(struct claim){.text = entry->value}, &ward->bed_names, compare_names);
    if (found)
        return &loader->config->beds[(*found)->index];
    struct spelling spelling = spelling_start(entry->value);
    for (const struct section *bed = loader->sections[SECTION_BED].first; bed; bed = bed->next)
        spelling_consider(&spelling, bed->name);
    loader_fault(loader, entry->place, "there is no [bed %s]%s", entry->value, spelling.advice);
    return NULL;
}

/* Two names of one file, such as a link in /dev/serial/by-id and its target, are the same claim. */
static char *claim_path(struct ward *ward, void **tree, const struct section *section, const struct setting *entry,
                        char *path)
{
    char resolved[PATH_MAX];
    const char *text = path && realpath(path, resolved) ? arena_printf(&ward->loader->scratch, "%s", resolved) : path;
    const struct section *first = rival(ward, tree, compare_paths, (struct claim){text, section, 0});
    if (first)
        loader_fault(ward->loader, entry->place, "%s %s is used twice; device '%s' has it (%s:%ld)", entry->key,
                     entry->value, first->name, first->place.file, section_entry(first, entry->key)->place.line);
    return path;
}

/* Taken for a path, it would be looked for beside the config. */
static bool is_bare_port_name(const char *value)
{
    char stem[sizeof "ttyUSB"];
    size_t length = strcspn(value, "0123456789");
    snprintf(stem, sizeof stem, "%.*s", (int)length, value);
    return length < sizeof stem && value[length] && text_in_list(stem, "ttyUSB ttyACM ttyS COM");
}

static char *port_path(struct loader *loader, const struct setting *entry)
{
    const char *value = entry->value;
    if (strncasecmp(value, TCP_SCHEME, strlen(TCP_SCHEME)) == 0) {
        char host[ADDRESS_HOST_CAPACITY];
        int port;
        struct error error;
        if (address_parse(entry->key, value + strlen(TCP_SCHEME), host, &port, &error) && port > 0)
            return arena_printf(loader->kept, "%s%s", TCP_SCHEME, value + strlen(TCP_SCHEME));
    } else if (*value && !strstr(value, "://") && !is_bare_port_name(value)) {
        return loader_path(loader, value);
    }
    loader_fault(loader, entry->place,
                 "port must be a path such as /dev/serial/by-id/NAME ('hrtd ports' lists them) or tcp://HOST:PORT, "
                 "not '%s'",
                 value);
    return NULL;
}

static bool is_device_key(const char *name, struct spelling *spelling)
{
    for (const char *const *key = device_settings_keys(); *key; key++)
        if (strcmp(*key, name) == 0)
            return true;
    for (const char *const *key = device_settings_keys(); *key; key++)
        spelling_consider(spelling, *key);
    spelling_consider(spelling, "bed");
    spelling_consider(spelling, "port");
    spelling_consider(spelling, "capture");
    return false;
}

/* False if the device's settings cannot be relied on. */
static bool set_device_key(struct ward *ward, const struct section *section, const struct setting *entry,
                           struct device_config *device)
{
    struct loader *loader = ward->loader;
    struct spelling spelling = spelling_start(entry->key);
    struct error error;
    if (strcmp(entry->key, "bed") == 0) {
        device->bed = find_bed(ward, entry);
    } else if (strcmp(entry->key, "port") == 0) {
        device->port = claim_path(ward, &ward->ports, section, entry, port_path(loader, entry));
    } else if (strcmp(entry->key, "capture") == 0) {
        if (*entry->value)
            device->capture = claim_path(ward, &ward->captures, section, entry, loader_path(loader, entry->value));
    } else if (!is_device_key(entry->key, &spelling)) {
        keys_refuse_unknown(loader, section, entry, &spelling);
        return false;
    } else if (!device_settings_set(&device->settings, entry->key, entry->value, &error)) {
        loader_fault(loader, entry->place, "%s", error.text);
        return false;
    }
    return true;
}

static void attach(struct ward *ward, const struct section *section, const struct device_config *device)
{
    struct loader *loader = ward->loader;
    struct bed_use *use = &ward->uses[device->bed - loader->config->beds];
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct device_config *other = use->source[source];
        struct signal_format format;
        bool gives = device_signal_format(&device->settings, source, &format);
        if (other && gives)
            loader_fault(loader, loader_place(loader, section, "bed"), "bed '%s' already has its %s from device '%s'",
                         device->bed->name, source == SOURCE_ECG ? "ECG" : "oximetry", other->name);
        else if (other && other->settings.replay_clock != device->settings.replay_clock)
            loader_fault(loader, loader_place(loader, section, "clock"),
                         "device '%s' of the same bed is on the other clock; a bed has one", other->name);
        else if (gives)
            use->source[source] = device;
    }
}

/* A message about the whole device that begins with one of its keys belongs on that key's line. */
static struct place place_of_message(const struct section *section, const char *message)
{
    for (const struct setting *entry = section->entries; entry; entry = entry->next)
        if (strncmp(message, entry->key, strlen(entry->key)) == 0)
            return entry->place;
    return section->place;
}

static void load_device(struct ward *ward, const struct section *section, size_t index)
{
    struct loader *loader = ward->loader;
    struct device_config *device = &loader->config->devices[index];
    device->name = claim_name(ward, &ward->device_names, section, index);
    bool sound = true;
    for (const struct setting *entry = section->entries; entry; entry = entry->next)
        sound &= set_device_key(ward, section, entry, device);
    if (!section_entry(section, "bed"))
        loader_fault(loader, section->place, "the device needs a bed, as in bed = NAME");
    if (!section_entry(section, "port"))
        loader_fault(loader, section->place, "the device needs a port; 'hrtd ports' lists them");
    struct error error;
    if (sound && !device_settings_finish(&device->settings, &error))
        loader_fault(loader, place_of_message(section, error.text), "%s", error.text);
    else if (sound && device->bed && !loader->kept->exhausted)
        attach(ward, section, device);
}

static void leave_claim(void *claim)
{
    (void)claim;
}

void load_ward(struct loader *loader)
{
    struct config *config = loader->config;
    const struct section_list *beds = &loader->sections[SECTION_BED], *devices = &loader->sections[SECTION_DEVICE];
    struct ward ward = {.loader = loader, .uses = arena_array(&loader->scratch, beds->count, sizeof *ward.uses)};
    config->beds = arena_array(loader->kept, beds->count, sizeof *config->beds);
    config->devices = arena_array(loader->kept, devices->count, sizeof *config->devices);
    if (!ward.uses || loader->kept->exhausted)
        return;
    for (const struct section *section = beds->first; section; section = section->next)
        load_bed(&ward, section, config->bed_count++);
    for (const struct section *section = devices->first; section; section = section->next)
        load_device(&ward, section, config->device_count++);
    tdestroy(ward.bed_names, leave_claim);
    tdestroy(ward.device_names, leave_claim);
    tdestroy(ward.ports, leave_claim);
    tdestroy(ward.captures, leave_claim);
}
