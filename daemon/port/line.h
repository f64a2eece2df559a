/* Opens a serial port, a pseudo-terminal or a TCP connection as a raw, locked, non-blocking descriptor. */
#pragma once

#include "port/status.h"

#include <stdbool.h>
#include <sys/types.h>

struct line_settings {
    int baud;
    bool odd_parity;
    bool keep_input; /* what arrived before it was opened is wanted, not stale */
};

struct line {
    int fd; /* -1 when closed */
    bool is_socket;
    struct sp_port *serial; /* NULL unless it is a real port */
};

/* Whether opening it can take a while, as a real port, a name look-up or a connection can. */
bool line_opens_slowly(const char *port);
bool line_open(struct line *line, const char *port, const struct line_settings *settings, struct port_status *status);
/* Never waits, and raises no SIGPIPE. */
ssize_t line_write(const struct line *line, const void *bytes, size_t count);
/* Lets others have it before it is closed. */
void line_unlock(const struct line *line);
/* A real port can take a while. */
void line_close(struct line *line);
