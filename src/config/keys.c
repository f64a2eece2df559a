#include "config/keys.h"

#include "base/parse.h"
#include "config/address.h"
#include "config/notices.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static bool set_path(struct loader *loader, const struct key *key, const char *value, char **path, struct error *error)
{
    if (*value == '~')
        return error_set(error, "%s cannot begin with ~; write the whole path", key->name);
    *path = loader_path(loader, value);
    struct stat status;
    if (!*path)
        return true;
    if (stat(*path, &status) == 0)
        return !S_ISDIR(status.st_mode) || error_set(error, "%s must be a file, but %s is a folder", key->name, *path);
    /* Whoever checks the config need not be allowed to see a private key. */
    return key->type != KEY_FILE || errno == EACCES ||
           error_set(error, "%s: %s: %s", key->name, *path, strerror(errno));
}

static bool set_value(struct loader *loader, const struct key *key, const char *value, void *field, struct error *error)
{
    char host[ADDRESS_HOST_CAPACITY];
    struct address *address = field;
    int port;
    switch (key->type) {
    case KEY_TEXT:
        if (*value)
            *(char **)field = arena_printf(loader->kept, "%s", value);
        return true;
    case KEY_PATH:
    case KEY_FILE:
        return !*value || set_path(loader, key, value, field, error);
    case KEY_SWITCH:
        return parse_switch(key->name, value, field, error);
    case KEY_INTEGER:
        return parse_integer(key->name, value, (int)key->min, (int)key->max, field, error);
    case KEY_NUMBER:
        return parse_number(key->name, value, key->min, key->max, field, error);
    case KEY_PRIORITY:
        return priority_parse(value, field) ||
               error_set(error, "%s must be low, medium or high, not '%s'", key->name, value);
    case KEY_ADDRESS:
        if (!address_parse(key->name, value, host, &port, error))
            return false;
        *address = (struct address){arena_printf(loader->kept, "%s", host), port};
        return true;
    default:
        return true;
    }
}

static bool is_for(const struct key *key, const struct setting *entry)
{
    return strncmp(key->name, entry->key, strlen(key->name) + (key->type != KEY_FAMILY)) == 0;
}

void keys_apply(struct loader *loader, const struct section *section, const struct key *keys, void *settings)
{
    struct error error;
    for (const struct key *key = keys; key->name; key++) {
        void *field = (char *)settings + key->offset;
        const struct setting *entry = section_entry(section, key->name);
        if (key->fallback)
            set_value(loader, key, key->fallback, field, &error);
        if (entry && !set_value(loader, key, entry->value, field, &error))
            loader_fault(loader, entry->location, "%s", error.text);
    }
    for (const struct setting *entry = section ? section->entries : NULL; entry; entry = entry->next) {
        const struct key *key = keys;
        while (key->name && !is_for(key, entry))
            key++;
        if (key->name)
            continue;
        struct spelling spelling = spelling_start(entry->key);
        for (key = keys; key->name; key++)
            spelling_consider(&spelling, key->name);
        keys_refuse_unknown(loader, section, entry, &spelling);
    }
}

void keys_refuse_unknown(struct loader *loader, const struct section *section, const struct setting *entry,
                         const struct spelling *spelling)
{
    bool misplaced_limit =
        section->kind != SECTION_PROFILE && (limit_find(entry->key) >= 0 || notice_key_exists(entry->key));
    loader_fault(loader, entry->location, "[%s%s%s] has no key '%s'%s", section_kind_name(section->kind),
                 *section->name ? " " : "", section->name, entry->key,
                 misplaced_limit ? "; alarm limits belong in a [profile NAME]" : spelling->advice);
}

void keys_check_name(struct loader *loader, struct location location, const char *name, const char *forbidden)
{
    const char *bad = strpbrk(name, forbidden);
    if (strlen(name) >= CONFIG_NAME_CAPACITY)
        loader_fault(loader, location, "the name has %zu bytes; the most is %d", strlen(name),
                     CONFIG_NAME_CAPACITY - 1);
    else if (bad)
        loader_fault(loader, location, "the name '%s' cannot hold '%c'", name, *bad);
    else if (!name[strspn(name, ".")])
        loader_fault(loader, location, "a name cannot be dots alone");
}

bool keys_check_unique(struct loader *loader, const struct section *section)
{
    for (const struct section *other = loader->sections[section->kind].first; other != section; other = other->next) {
        if (strcasecmp(other->name, section->name) == 0) {
            loader_fault(loader, section->location, "%s '%s' is defined twice; see %s:%ld",
                         section_kind_name(section->kind), section->name, other->location.file, other->location.line);
            return false;
        }
    }
    return true;
}
