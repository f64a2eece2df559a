/* For the daemon's own small allocations. They abort on failure, since the daemon cannot monitor without them. */
#pragma once

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void *must_have(void *allocated)
{
    if (!allocated) {
        fputs("hrtd: out of memory\n", stderr);
        abort();
    }
    return allocated;
}

#define NEW(type) ((type *)must_have(calloc(1, sizeof(type))))

/* NULL for NULL. */
static inline char *copy_text(const char *text)
{
    return text ? must_have(strdup(text)) : NULL;
}

static inline void replace_text(char **held, const char *text)
{
    char *copy = copy_text(text);
    free(*held);
    *held = copy;
}
