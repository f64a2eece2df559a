#include "alarm/condition.h"

#include <stddef.h>
#include <string.h>
#include <strings.h>

#define HIDES(...) .hides = ((const enum condition[]){__VA_ARGS__, CONDITION_COUNT})
#define SLOW CONDITION_EXTREME_BRADY, CONDITION_BRADY, CONDITION_PAUSE
#define FAST CONDITION_EXTREME_TACHY, CONDITION_TACHY
#define ECTOPY CONDITION_VPB_RUN, CONDITION_VPB_RATE, CONDITION_BIGEMINY, CONDITION_TRIGEMINY, CONDITION_COUPLET
#define ARREST CONDITION_PULSE_LOST, SLOW, FAST, ECTOPY, CONDITION_AF, CONDITION_ECG_POOR, CONDITION_PPG_POOR

#define HIGH CLASS_PHYSIOLOGICAL, PRIORITY_HIGH
#define MEDIUM CLASS_PHYSIOLOGICAL, PRIORITY_MEDIUM
#define LOW CLASS_PHYSIOLOGICAL, PRIORITY_LOW
#define ADVISORY CLASS_ADVISORY, PRIORITY_LOW
#define TECHNICAL CLASS_TECHNICAL, PRIORITY_LOW
#define FAULT CLASS_TECHNICAL, PRIORITY_MEDIUM

const struct condition_info CONDITIONS[CONDITION_COUNT] = {
#define CONDITION(name, kind, ecg_title, ppg_title, level, need, ...) \
    {kind, {ecg_title, ppg_title}, level, .needs = (need), __VA_ARGS__},
#include "alarm/conditions.def"
};

enum condition condition_find(const char *kind, int source)
{
    enum condition condition = 0;
    for (; condition < CONDITION_COUNT; condition++)
        if (strcmp(CONDITIONS[condition].kind, kind) == 0 && (source < 0 || CONDITIONS[condition].titles[source]))
            break;
    return condition;
}

bool condition_hides(enum condition graver, enum condition lesser)
{
    for (const enum condition *hidden = CONDITIONS[graver].hides; hidden && *hidden != CONDITION_COUNT; hidden++)
        if (*hidden == lesser)
            return true;
    return false;
}

enum condition condition_of_kind(enum condition condition)
{
    return condition_find(CONDITIONS[condition].kind, -1);
}

const char *condition_label(enum condition condition)
{
    const struct condition_info *info = &CONDITIONS[condition_of_kind(condition)];
    return info->label ? info->label : info->titles[info->titles[0] ? 0 : 1];
}

bool condition_always_sounds(enum condition condition)
{
    const struct condition_info *info = &CONDITIONS[condition];
    return info->lethal || info->priority == PRIORITY_HIGH || info->needs == NEEDS_NO_SOURCE;
}

bool condition_has_notice(enum condition condition)
{
    return !condition_always_sounds(condition) && condition_of_kind(condition) == condition;
}

const char *priority_name(enum priority priority)
{
    static const char *const NAMES[] = {"low", "medium", "high"};
    return NAMES[priority];
}

bool priority_parse(const char *name, enum priority *priority)
{
    for (enum priority each = PRIORITY_LOW; name && each <= PRIORITY_HIGH; each++) {
        if (strcasecmp(name, priority_name(each)) == 0) {
            *priority = each;
            return true;
        }
    }
    return false;
}
