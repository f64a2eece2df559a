/* One configured device on the loop: opens its serial port, pseudo-terminal or TCP connection, starts it, keeps it
 * alive, decodes it, notices silence, and tries again for ever. */
#pragma once

#include "base/json.h"
#include "config/config.h"

#include <uv.h>

struct port_sink {
    struct signal_sink signal; /* shares its context with the callbacks below */
    /* The bed's clock, for dating arrivals. */
    double (*now_s)(void *context);
    /* On each change: why the device gives nothing, as a sentence for staff, or NULL when valid frames arrive. A
     * silent device is lost within 3 s, a missing one at once. */
    void (*lost)(void *context, const char *cause);
};

struct port_counters {
    bool connected;
    uint64_t bytes, frames, bad_frames, lost_frames, reconnects;
};

struct port;

/* Copies the config. No callback comes before this returns. */
struct port *port_open(uv_loop_t *loop, const struct device_config *config, const struct port_sink *sink);
/* No callback comes after this. The port is released at once; the memory when the loop next turns. */
void port_close(struct port *port);
/* Stops or resumes reading, without counting as silence: holds a replayed device back for its bed's other one. */
void port_hold(struct port *port, bool held);

struct port_counters port_counters(const struct port *port);
/* Writes these members into an open object: name, bed, port, protocol, state ("ok", "connecting", "missing", "silent",
 * "garbled", ...), rate_hz, measured_hz, bytes, frames, bad_frames, lost_frames, reconnects, gives_vpbs, error (the
 * last one, or null) and advice (what to do about it, or null). */
void port_describe(const struct port *port, struct json_writer *w);
