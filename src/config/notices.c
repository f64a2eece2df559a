#include "config/notices.h"

#include <stdio.h>
#include <string.h>

void notice_key(enum condition condition, bool quietest, char key[CONFIG_NAME_CAPACITY])
{
    snprintf(key, CONFIG_NAME_CAPACITY, "notice_%s%s", CONDITIONS[condition].kind, quietest ? "_quietest" : "");
    for (char *dash; (dash = strchr(key, '-'));)
        *dash = '_';
}

/* CONDITION_COUNT if there is no such key. */
static enum condition find(const char *key, bool quietest)
{
    enum condition condition = 0;
    for (char each[CONFIG_NAME_CAPACITY]; condition < CONDITION_COUNT; condition++) {
        notice_key(condition, quietest, each);
        if (strcmp(each, key) == 0)
            break;
    }
    return condition;
}

bool notice_key_exists(const char *key)
{
    return find(key, false) < CONDITION_COUNT || find(key, true) < CONDITION_COUNT;
}

bool notice_key_set(struct profile_config *profile, const char *key, const char *value, struct error *error)
{
    bool quietest = find(key, true) < CONDITION_COUNT;
    enum condition condition = find(key, quietest);
    enum notice notice;
    if (!notice_parse(value, &notice))
        return error_set(error, "%s must be sound, show or log, not '%s'", key, value);
    if (notice != NOTICE_SOUND && condition_always_sounds(condition))
        return error_set(error, "%s cannot be turned down: %s", CONDITIONS[condition].kind,
                         CONDITIONS[condition].needs == NEEDS_NO_SOURCE ? "it is the station's own, and no bed's"
                                                                        : "it may be lethal, so it always sounds");
    (quietest ? profile->quietest : profile->limits.notice)[condition] = notice;
    return true;
}

void notice_keys_suggest(struct spelling *spelling)
{
    for (int i = 0; i < 2 * CONDITION_COUNT; i++) {
        char key[CONFIG_NAME_CAPACITY];
        notice_key(i / 2, i % 2, key);
        spelling_consider(spelling, key);
    }
}
