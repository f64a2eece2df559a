/* What the files of a port share. */
#pragma once

#include "port/capture.h"
#include "port/health.h"
#include "port/opener.h"
#include "port/port.h"

enum { PORT_READ_BYTES = 4096 }; /* all that a terminal gives at once, and a device's share of one turn of the loop */

struct port {
    uv_loop_t *loop;
    struct port_sink sink;
    char *name, *bed, *path;
    struct device_settings settings;
    struct intake *intake;
    struct capture *capture;
    bool closed;
    int open_handles;

    uv_timer_t timer;
    struct opener *opener;
    int waited_ticks; /* for the line to open */
    struct line line;
    uint64_t connections;
    int commands_sent; /* of those that start the device; -1 when it is started */
    int keep_alive_ticks;

    uv_poll_t *poll; /* NULL without a line */
    uv_idle_t resume;
    bool held;
    uint64_t bytes;
    size_t bytes_this_tick;
    int empty_reads;
    uint8_t *unfed; /* replay clock: read, but held back from the intake */
    size_t unfed_start, unfed_end;

    struct health health;
    struct port_status status;
    char last_error[sizeof(struct port_status){0}.error];
    bool announced; /* the sink has heard the state */
};

/* port.c */
void port_report(struct port *port, const struct port_status *status);
void port_hang_up(struct port *port);

/* reader.c */
bool reader_start(struct port *port);
void reader_stop(struct port *port);
/* Goes on reading, unless something holds it back. */
void reader_resume(struct port *port);
