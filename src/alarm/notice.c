#include "alarm/notice.h"

#include <strings.h>

static const char *const NAMES[NOTICE_COUNT] = {"sound", "show", "log"};

const char *notice_name(enum notice notice)
{
    return NAMES[notice];
}

bool notice_parse(const char *name, enum notice *notice)
{
    for (enum notice each = 0; name && each < NOTICE_COUNT; each++) {
        if (strcasecmp(name, NAMES[each]) == 0) {
            *notice = each;
            return true;
        }
    }
    return false;
}
