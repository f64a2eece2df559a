#include "event/json.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* A central station reads whatever comes over the broker. What it accepts must be written as JSON again. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    json_t *object = json_loadb((const char *)bytes, size, 0, NULL);
    struct parsed_event parsed;
    char text[EVENT_JSON_CAPACITY];
    if (event_read(object, &parsed) && parsed.event.payload && event_write(&parsed.event, EVENT_OF_STATION, text)) {
        json_t *again = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
        if (!json_is_object(again))
            abort();
        json_decref(again);
    }
    json_decref(object);
    return 0;
}
