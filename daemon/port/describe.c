/* A port as the admin's page and the metrics see it. */
#include "port/port_private.h"

#include "device/protocol.h"

struct port_counters port_counters(const struct port *port)
{
    struct intake_report report = intake_report(port->intake);
    return (struct port_counters){
        .connected = port->status.state == PORT_OK,
        .bytes = port->bytes,
        .frames = report.frames,
        .bad_frames = report.bad_frames,
        .lost_frames = report.lost_frames,
        .reconnects = port->connections ? port->connections - 1 : 0,
    };
}

void port_describe(const struct port *port, struct json_writer *w)
{
    struct port_counters counters = port_counters(port);
    jw_string(w, "name", port->name);
    jw_string(w, "bed", port->bed);
    jw_string(w, "port", port->path);
    jw_string(w, "protocol", port->settings.protocol->name);
    jw_string(w, "state", port_state_name(port->status.state));
    jw_number(w, "rate_hz", port->settings.rate_hz, 3);
    if (counters.connected)
        jw_number(w, "measured_hz", intake_report(port->intake).measured_hz, 2);
    else
        jw_null(w, "measured_hz");
    jw_integer(w, "bytes", (int64_t)counters.bytes);
    jw_integer(w, "frames", (int64_t)counters.frames);
    jw_integer(w, "bad_frames", (int64_t)counters.bad_frames);
    jw_integer(w, "lost_frames", (int64_t)counters.lost_frames);
    jw_integer(w, "reconnects", (int64_t)counters.reconnects);
    jw_bool(w, "gives_vpbs", !port->settings.protocol->numbers_only);
    jw_string(w, "error", *port->last_error ? port->last_error : NULL);
    jw_string(w, "advice", *port->status.advice ? port->status.advice : NULL);
}
