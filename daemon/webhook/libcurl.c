#include "webhook/libcurl.h"

#include "util/log.h"

#include <dlfcn.h>
#include <stddef.h>

struct libcurl curl;

bool libcurl_load(void)
{
    static const struct {
        const char *name;
        size_t offset;
    } FUNCTIONS[] = {
#define LIBCURL_FUNCTION(name) {"curl_" #name, offsetof(struct libcurl, name)},
#include "webhook/libcurl.def"
    };
    void *library = dlopen("libcurl.so.4", RTLD_NOW);
    bool loaded = library;
    for (size_t i = 0; loaded && i < sizeof FUNCTIONS / sizeof *FUNCTIONS; i++)
        loaded = (*(void **)((char *)&curl + FUNCTIONS[i].offset) = dlsym(library, FUNCTIONS[i].name));
    if (!loaded)
        log_error("libcurl cannot be loaded: %s", dlerror());
    return loaded && curl.global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK;
}
