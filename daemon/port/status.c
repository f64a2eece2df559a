#include "port/status.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    const char *name, *cause;
} STATES[] = {
    [PORT_CONNECTING] = {"connecting", "The device has not connected yet"},
    [PORT_OK] = {"ok", NULL},
    [PORT_MISSING] = {"missing", "The device is unplugged"},
    [PORT_DENIED] = {"denied", "The monitor may not open the device's port"},
    [PORT_BUSY] = {"busy", "Another program is using the device"},
    [PORT_UNREACHABLE] = {"unreachable", "The device cannot be reached over the network"},
    [PORT_FAILED] = {"failed", "The device's port cannot be used"},
    [PORT_SILENT] = {"silent", "The device sends nothing; it may be switched off"},
    [PORT_GARBLED] = {"garbled", "The device sends data that cannot be read"},
    [PORT_FLOODING] = {"flooding", "The device sends far more data than it should"},
};

void port_status_set(struct port_status *status, enum port_state state, const char *advice, const char *format, ...)
{
    char error[2 * sizeof status->error];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error, sizeof error, format, arguments);
    va_end(arguments);
    status->state = state;
    text_copy(status->error, sizeof status->error, error);
    text_copy(status->advice, sizeof status->advice, advice ? advice : "");
}

const char *port_state_name(enum port_state state)
{
    return STATES[state].name;
}

const char *port_state_cause(enum port_state state)
{
    return STATES[state].cause;
}
