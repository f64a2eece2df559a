/* How loudly staff are told of an alert. */
#pragma once

#include <stdbool.h>

/* From the loudest to the quietest. Alerts of every notice are emitted, stored and listed. */
enum notice {
    NOTICE_SOUND,
    NOTICE_SHOW, /* on the screen, without sound */
    NOTICE_LOG,  /* only in the record */
    NOTICE_COUNT,
};

const char *notice_name(enum notice notice);
/* ASCII case is ignored. False for NULL or any other word. */
bool notice_parse(const char *name, enum notice *notice);

static inline enum notice notice_quieter(enum notice a, enum notice b)
{
    return a > b ? a : b;
}

static inline enum notice notice_louder(enum notice a, enum notice b)
{
    return a < b ? a : b;
}
