/* The dashboard's files, embedded in the program. */
#pragma once

#include <stddef.h>

struct asset {
    const char *path;         /* "/app.js" */
    const char *content_type; /* the header's whole value */
    const char *etag;         /* with its quotes. Paths outlive releases, so send "Cache-Control: no-cache" too */
    const char *bytes;
    size_t size;
};

/* `path` is a request's, without its query; "/" is the page. NULL if there is no such file. */
const struct asset *asset_find(const char *path);
