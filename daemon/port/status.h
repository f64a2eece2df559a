/* What is wrong with a port, in words. */
#pragma once

enum port_state {
    PORT_CONNECTING,
    PORT_OK,
    PORT_MISSING,
    PORT_DENIED,
    PORT_BUSY,
    PORT_UNREACHABLE,
    PORT_FAILED,
    PORT_SILENT,
    /* Bytes arrive: */
    PORT_GARBLED,
    PORT_FLOODING,
    PORT_TOO_SLOW,
    PORT_FROZEN,
};

struct port_status {
    enum port_state state;
    char error[320];  /* for the admin; empty if there is none */
    char advice[320]; /* may be empty */
};

void port_status_set(struct port_status *status, enum port_state state, const char *advice, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
const char *port_state_name(enum port_state state);
/* A sentence for staff. */
const char *port_state_cause(enum port_state state);
