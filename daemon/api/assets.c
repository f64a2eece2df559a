#include "api/assets.h"

#include "base/array.h"

#include <string.h>

static const struct asset ASSETS[] = {
#include "web_assets.inc"
};

const struct asset *asset_find(const char *path)
{
    if (strcmp(path, "/") == 0)
        path = "/index.html";
    for (size_t i = 0; i < COUNT_OF(ASSETS); i++)
        if (strcmp(ASSETS[i].path, path) == 0)
            return &ASSETS[i];
    return NULL;
}
