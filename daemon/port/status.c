#include "port/status.h"

#include "base/signal.h"
#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    const char *name, *cause;
    enum device_fault fault; /* which has its own sentence */
} STATES[] = {
    [PORT_CONNECTING] = {"connecting", "The device has not connected yet", DEVICE_WORKING},
    [PORT_OK] = {"ok", NULL, DEVICE_WORKING},
    [PORT_MISSING] = {"missing", "The device is unplugged", DEVICE_WORKING},
    [PORT_DENIED] = {"denied", "The monitor may not open the device's port", DEVICE_WORKING},
    [PORT_BUSY] = {"busy", "Another program is using the device", DEVICE_WORKING},
    [PORT_UNREACHABLE] = {"unreachable", "The device cannot be reached over the network", DEVICE_WORKING},
    [PORT_FAILED] = {"failed", "The device's port cannot be used", DEVICE_WORKING},
    [PORT_SILENT] = {"silent", "The device sends nothing; it may be switched off", DEVICE_WORKING},
    [PORT_GARBLED] = {"garbled", "The device sends data that cannot be read", DEVICE_WORKING},
    [PORT_FLOODING] = {"flooding", "The device sends far more samples than its configured rate", DEVICE_WORKING},
    [PORT_TOO_SLOW] = {"too-slow", NULL, DEVICE_TOO_SLOW},
    [PORT_FROZEN] = {"frozen", NULL, DEVICE_FROZEN},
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
    return STATES[state].fault ? device_fault_cause(STATES[state].fault) : STATES[state].cause;
}
