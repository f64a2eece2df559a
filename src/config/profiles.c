#include "config/profiles.h"

#include "base/array.h"
#include "base/parse.h"
#include "base/text.h"
#include "config/keys.h"
#include "config/notices.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const char *const BUILT_IN[] = {"dialysis", "icu"};
static const char RANGE_SUFFIX[] = "_range";

struct draft {
    struct loader *loader;
    const struct section *section;
    struct profile_config *profile;
    const struct setting *ranges[LIMIT_COUNT];
};

static struct profile_config *find_profile(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->profile_count; i++)
        if (strcasecmp(config->profiles[i].name, name) == 0)
            return &config->profiles[i];
    return NULL;
}

const struct profile_config *profile_default(const struct loader *loader)
{
    return &loader->config->profiles[0];
}

const struct profile_config *profile_named(struct loader *loader, const struct setting *entry)
{
    const struct config *config = loader->config;
    const struct profile_config *profile = find_profile(config, entry->value);
    if (profile)
        return profile;
    struct spelling spelling = spelling_start(entry->value);
    for (size_t i = 0; i < config->profile_count; i++)
        spelling_consider(&spelling, config->profiles[i].name);
    loader_fault(loader, entry->location, "there is no profile '%s'%s%s", entry->value,
                 strcmp(entry->key, "base") == 0 ? " above this one" : "",
                 *spelling.advice ? spelling.advice : "; dialysis and icu are built in");
    return NULL;
}

static bool set_range(struct draft *draft, const struct setting *entry, size_t index, struct error *error)
{
    const struct limit_info *info = limit_info(index);
    if (!info->per_patient)
        return error_set(error, "%s is not set for single patients, so it has no range", info->key);
    char text[128];
    text_copy(text, sizeof text, entry->value);
    char *dots = strstr(text, "..");
    if (!dots)
        return error_set(error, "%s must be LOW..HIGH, such as %g..%g, not '%s'", entry->key, info->patient_min,
                         info->patient_max, entry->value);
    *dots = '\0';
    double low, high;
    if (!parse_number(entry->key, text_trim(text), info->min, info->max, &low, error) ||
        !parse_number(entry->key, text_trim(dots + 2), info->min, info->max, &high, error))
        return false;
    if (low > high)
        return error_set(error, "%s runs from %g down to %g; put the lower first", entry->key, low, high);
    draft->profile->patient_min.value[index] = low;
    draft->profile->patient_max.value[index] = high;
    draft->ranges[index] = entry;
    return true;
}

/* The limit that KEY_range bounds, or -1. */
static int limit_of_range(const char *key)
{
    const char *suffix = strrchr(key, '_');
    char stem[CONFIG_NAME_CAPACITY];
    if (!suffix || strcmp(suffix, RANGE_SUFFIX) != 0)
        return -1;
    snprintf(stem, sizeof stem, "%.*s", (int)(suffix - key), key);
    return limit_find(stem);
}

static void refuse_key(const struct draft *draft, const struct setting *entry)
{
    struct spelling spelling = spelling_start(entry->key);
    spelling_consider(&spelling, "base");
    spelling_consider(&spelling, "ppg_method");
    for (size_t i = 0; i < limit_count(); i++) {
        char range[CONFIG_NAME_CAPACITY];
        snprintf(range, sizeof range, "%s%s", limit_info(i)->key, RANGE_SUFFIX);
        spelling_consider(&spelling, limit_info(i)->key);
        if (limit_info(i)->per_patient)
            spelling_consider(&spelling, range);
    }
    notice_keys_suggest(&spelling);
    keys_refuse_unknown(draft->loader, draft->section, entry, &spelling);
}

static bool set_limit(const struct setting *entry, const struct limit_info *info, double *value, struct error *error)
{
    if (info->min != 0 || info->max != 1 || *info->unit)
        return parse_number(entry->key, entry->value, info->min, info->max, value, error);
    bool on;
    if (!parse_switch(entry->key, entry->value, &on, error))
        return false;
    *value = on;
    return true;
}

static bool set_key(struct draft *draft, const struct setting *entry, struct error *error)
{
    int limit = limit_find(entry->key), bounded = limit_of_range(entry->key);
    if (limit >= 0)
        return set_limit(entry, limit_info((size_t)limit), &draft->profile->limits.value[limit], error);
    if (bounded >= 0)
        return set_range(draft, entry, (size_t)bounded, error);
    if (notice_key_exists(entry->key))
        return notice_key_set(draft->profile, entry->key, entry->value, error);
    if (strcmp(entry->key, "ppg_method") == 0)
        return ppg_method_parse(entry->value, &draft->profile->ppg_method) ||
               error_set(error, "ppg_method must be default, gil-2011, gil-2013 or solosenko, not '%s'", entry->value);
    if (strcmp(entry->key, "base") != 0)
        refuse_key(draft, entry);
    return true;
}

static void report_contradiction(void *context, const struct contradiction *contradiction)
{
    const struct draft *draft = context;
    const struct setting *one = section_entry(draft->section, limit_info(contradiction->lower)->key);
    const struct setting *other = section_entry(draft->section, limit_info(contradiction->upper)->key);
    const struct setting *later = !one || (other && other->location.line > one->location.line) ? other : one;
    if (later) /* else it is the base's fault, and was reported there */
        loader_fault(draft->loader, later->location, "%s", contradiction->by_keys);
}

/* A nurse can always return to the profile's own value. */
static void fit_ranges(const struct draft *draft)
{
    struct profile_config *profile = draft->profile;
    for (size_t i = 0; i < limit_count(); i++) {
        double value = profile->limits.value[i];
        double *low = &profile->patient_min.value[i], *high = &profile->patient_max.value[i];
        if (draft->ranges[i] && (value < *low || value > *high))
            loader_fault(draft->loader, draft->ranges[i]->location, "%s leaves out the profile's own %s, %g",
                         draft->ranges[i]->key, limit_info(i)->key, value);
        *low = limit_info(i)->per_patient ? fmin(*low, value) : value;
        *high = limit_info(i)->per_patient ? fmax(*high, value) : value;
    }
}

static void apply_section(struct loader *loader, const struct section *section, struct profile_config *profile)
{
    const struct setting *base_entry = section_entry(section, "base");
    const struct profile_config *base = base_entry ? profile_named(loader, base_entry) : NULL;
    if (base) {
        char *name = profile->name;
        *profile = *base;
        profile->name = name;
    }
    struct draft draft = {.loader = loader, .section = section, .profile = profile};
    struct error error;
    for (const struct setting *entry = section->entries; entry; entry = entry->next)
        if (!set_key(&draft, entry, &error))
            loader_fault(loader, entry->location, "%s", error.text);
    alarm_limits_check(&profile->limits, report_contradiction, &draft);
    fit_ranges(&draft);
}

static bool add_built_in(struct loader *loader, const char *name)
{
    struct profile_config *profile = &loader->config->profiles[loader->config->profile_count++];
    alarm_limits_builtin(name, &profile->limits);
    for (size_t i = 0; i < limit_count(); i++) {
        profile->patient_min.value[i] = limit_info(i)->patient_min;
        profile->patient_max.value[i] = limit_info(i)->patient_max;
    }
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        profile->quietest[condition] = CONDITIONS[condition].quietest;
    fit_ranges(&(struct draft){.loader = loader, .profile = profile});
    return (profile->name = arena_printf(loader->kept, "%s", name));
}

void load_profiles(struct loader *loader)
{
    struct config *config = loader->config;
    const struct section_list *list = &loader->sections[SECTION_PROFILE];
    if (!(config->profiles = arena_array(loader->kept, COUNT_OF(BUILT_IN) + list->count, sizeof *config->profiles)))
        return;
    for (size_t i = 0; i < COUNT_OF(BUILT_IN); i++)
        if (!add_built_in(loader, BUILT_IN[i]))
            return;
    /* Changes to a built-in profile come first, so that every profile based on it has them. */
    for (const struct section *section = list->first; section; section = section->next) {
        struct profile_config *built_in = find_profile(config, section->name);
        if (keys_check_unique(loader, section) && built_in)
            apply_section(loader, section, built_in);
    }
    for (const struct section *section = list->first; section; section = section->next) {
        if (find_profile(config, section->name))
            continue;
        struct profile_config *profile = &config->profiles[config->profile_count];
        *profile = *profile_default(loader);
        if (!(profile->name = arena_printf(loader->kept, "%s", section->name)))
            return;
        keys_check_name(loader, section->location, section->name, "");
        apply_section(loader, section, profile);
        config->profile_count++;
    }
}
