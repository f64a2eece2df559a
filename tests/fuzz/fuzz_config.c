#include "config/show.h"
#include "support/fuzz_files.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void count_fault(void *context, const char *message)
{
    if (strncmp(message, "hrtd.conf:", strlen("hrtd.conf:")) != 0 || strchr(message, '\n'))
        abort();
    ++*(size_t *)context;
}

/* A file is either refused with its faults, or gives a config in which all that is required is there. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    size_t faults = 0;
    fuzz_enter("hrtd.conf", bytes, size);
    struct config *config = config_load("hrtd.conf", count_fault, &faults);
    if (!config == !faults)
        abort();
    char text[256];
    FILE *out = config ? fmemopen(text, sizeof text, "w") : NULL;
    if (out) {
        config_show(config, out);
        fclose(out);
    }
    config_free(config);
    fuzz_leave();
    return 0;
}
