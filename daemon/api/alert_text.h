/* Members of an alert event, found without parsing it: there may be thousands, on the loop. A quoted key with its colon
 * cannot occur inside a string, whose quotes are escaped. */
#pragma once

#include "bus/bus.h"

#include <stdlib.h>
#include <string.h>

/* What follows `key`, such as "\"id\":", up to the object's end; "" if it is not there. */
static inline const char *alert_member(const struct bus_event *alert, const char *key)
{
    const char *found = memmem(alert->json, alert->length, key, strlen(key));
    return found ? found + strlen(key) : "";
}

static inline int64_t alert_id(const struct bus_event *alert)
{
    return strtoll(alert_member(alert, "\"id\":"), NULL, 10);
}

static inline double alert_raised_s(const struct bus_event *alert)
{
    return strtod(alert_member(alert, "\"raised\":"), NULL);
}

static inline bool alert_is_open(const struct bus_event *alert)
{
    return *alert_member(alert, "\"open\":") == 't';
}
