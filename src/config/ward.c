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

/* A name, port or file, and the section that uses it. */
struct use {
    const char *text;
    const struct section *section;
    size_t index;
};

/* What the devices read so far give a bed. */
struct bed_use {
    const struct device_config *source[SOURCE_COUNT];
};

struct ward_loader {
    struct loader *loader;
    void *bed_names, *device_names, *ports, *captures; /* search trees of struct use */
    struct bed_use *uses;
};

static int compare_names(const void *a, const void *b)
{
    return strcasecmp(((const struct use *)a)->text, ((const struct use *)b)->text);
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp(((const struct use *)a)->text, ((const struct use *)b)->text);
}

/* The section that used the text first; NULL if it is this one. */
static const struct section *first_user(struct ward_loader *ward, void **tree,
                                        int (*compare)(const void *, const void *), struct use use)
{
    struct use *kept = use.text ? arena_array(&ward->loader->scratch, 1, sizeof *kept) : NULL;
    if (!kept)
        return NULL;
    *kept = use;
    struct use **found = tsearch(kept, tree, compare);
    ward->loader->scratch.exhausted |= !found;
    return found && *found != kept ? (*found)->section : NULL;
}

static char *take_name(struct ward_loader *ward, void **tree, const struct section *section, size_t index)
{
    const struct section *first = first_user(ward, tree, compare_names, (struct use){section->name, section, index});
    if (first)
        loader_fault(ward->loader, section->location, "%s '%s' is defined twice; see %s:%ld",
                     section_kind_name(section->kind), section->name, first->location.file, first->location.line);
    keys_check_name(ward->loader, section->location, section->name, "/");
    return arena_printf(ward->loader->kept, "%s", section->name);
}

static void load_bed(struct ward_loader *ward, const struct section *section, size_t index)
{
    static const struct key KEYS[] = {
        {.name = "unit", .type = KEY_TEXT, .offset = offsetof(struct bed_config, unit)},
        {.name = "profile", .type = KEY_SPECIAL},
        {0},
    };
    struct loader *loader = ward->loader;
    struct bed_config *bed = &loader->config->beds[index];
    bed->name = take_name(ward, &ward->bed_names, section, index);
    keys_apply(loader, section, KEYS, bed);
    if (bed->unit)
        keys_check_name(loader, loader_location(loader, section, "unit"), bed->unit, "");
    const struct setting *profile = section_entry(section, "profile");
    bed->profile = profile ? profile_named(loader, profile) : profile_default(loader);
}

static const struct bed_config *find_bed(struct ward_loader *ward, const struct setting *entry)
{
    struct loader *loader = ward->loader;
    struct use **found = tfind(&(struct use){.text = entry->value}, &ward->bed_names, compare_names);
    if (found)
        return &loader->config->beds[(*found)->index];
    struct spelling spelling = spelling_start(entry->value);
    for (const struct section *bed = loader->sections[SECTION_BED].first; bed; bed = bed->next)
        spelling_consider(&spelling, bed->name);
    loader_fault(loader, entry->location, "there is no [bed %s]%s", entry->value, spelling.advice);
    return NULL;
}

/* Two names of one file, such as a link in /dev/serial/by-id and its target, count as the same. */
static char *take_path(struct ward_loader *ward, void **tree, const struct section *section,
                       const struct setting *entry, char *path)
{
    char resolved[PATH_MAX];
    const char *text = path && realpath(path, resolved) ? arena_printf(&ward->loader->scratch, "%s", resolved) : path;
    const struct section *first = first_user(ward, tree, compare_paths, (struct use){text, section, 0});
    if (first)
        loader_fault(ward->loader, entry->location, "%s %s is used twice; device '%s' has it (%s:%ld)", entry->key,
                     entry->value, first->name, first->location.file, section_entry(first, entry->key)->location.line);
    return path;
}

/* Otherwise it would be read as a path beside the config. */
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
    loader_fault(loader, entry->location,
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
static bool set_device_key(struct ward_loader *ward, const struct section *section, const struct setting *entry,
                           struct device_config *device)
{
    struct loader *loader = ward->loader;
    struct spelling spelling = spelling_start(entry->key);
    struct error error;
    if (strcmp(entry->key, "bed") == 0) {
        device->bed = find_bed(ward, entry);
    } else if (strcmp(entry->key, "port") == 0) {
        device->port = take_path(ward, &ward->ports, section, entry, port_path(loader, entry));
    } else if (strcmp(entry->key, "capture") == 0) {
        if (*entry->value)
            device->capture = take_path(ward, &ward->captures, section, entry, loader_path(loader, entry->value));
    } else if (!is_device_key(entry->key, &spelling)) {
        keys_refuse_unknown(loader, section, entry, &spelling);
        return false;
    } else if (!device_settings_set(&device->settings, entry->key, entry->value, &error)) {
        loader_fault(loader, entry->location, "%s", error.text);
        return false;
    }
    return true;
}

static void attach(struct ward_loader *ward, const struct section *section, const struct device_config *device)
{
    struct loader *loader = ward->loader;
    struct bed_use *use = &ward->uses[device->bed - loader->config->beds];
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct device_config *other = use->source[source];
        struct signal_format format;
        bool gives = device_signal_format(&device->settings, source, &format);
        if (other && gives)
            loader_fault(loader, loader_location(loader, section, "bed"),
                         "bed '%s' already has its %s from device '%s'", device->bed->name,
                         source == SOURCE_ECG ? "ECG" : "oximetry", other->name);
        else if (other && other->settings.replay_clock != device->settings.replay_clock)
            loader_fault(loader, loader_location(loader, section, "clock"),
                         "device '%s' of the same bed is on the other clock; a bed has one", other->name);
        else if (gives)
            use->source[source] = device;
    }
}

/* A message about the whole device that begins with one of its keys belongs on that key's line. */
static struct location location_of_message(const struct section *section, const char *message)
{
    for (const struct setting *entry = section->entries; entry; entry = entry->next)
        if (strncmp(message, entry->key, strlen(entry->key)) == 0)
            return entry->location;
    return section->location;
}

static void load_device(struct ward_loader *ward, const struct section *section, size_t index)
{
    struct loader *loader = ward->loader;
    struct device_config *device = &loader->config->devices[index];
    device->name = take_name(ward, &ward->device_names, section, index);
    bool sound = true;
    for (const struct setting *entry = section->entries; entry; entry = entry->next)
        sound &= set_device_key(ward, section, entry, device);
    if (!section_entry(section, "bed"))
        loader_fault(loader, section->location, "the device needs a bed, as in bed = NAME");
    if (!section_entry(section, "port"))
        loader_fault(loader, section->location, "the device needs a port; 'hrtd ports' lists them");
    struct error error;
    if (sound && !device_settings_finish(&device->settings, &error))
        loader_fault(loader, location_of_message(section, error.text), "%s", error.text);
    else if (sound && device->bed && !loader->kept->exhausted)
        attach(ward, section, device);
}

static void keep_use(void *use)
{
    (void)use;
}

void load_ward(struct loader *loader)
{
    struct config *config = loader->config;
    const struct section_list *beds = &loader->sections[SECTION_BED], *devices = &loader->sections[SECTION_DEVICE];
    struct ward_loader ward = {.loader = loader, .uses = arena_array(&loader->scratch, beds->count, sizeof *ward.uses)};
    config->beds = arena_array(loader->kept, beds->count, sizeof *config->beds);
    config->devices = arena_array(loader->kept, devices->count, sizeof *config->devices);
    if (!ward.uses || loader->kept->exhausted)
        return;
    for (const struct section *section = beds->first; section; section = section->next)
        load_bed(&ward, section, config->bed_count++);
    for (const struct section *section = devices->first; section; section = section->next)
        load_device(&ward, section, config->device_count++);
    tdestroy(ward.bed_names, keep_use);
    tdestroy(ward.device_names, keep_use);
    tdestroy(ward.ports, keep_use);
    tdestroy(ward.captures, keep_use);
}
