/* A port's life: open, start, watch, and try again. */
#include "port/port_private.h"

#include "device/protocol.h"
#include "util/log.h"
#include "util/memory.h"

enum { TICKS_PER_S = 1000 / HEALTH_TICK_MS };
enum { RETRY_TICKS = 1 * TICKS_PER_S };
/* A device that was switched on late has missed its start commands. */
enum { RESTART_TICKS = 5 * TICKS_PER_S };
/* A dead TCP peer or a hung adapter tells nobody. Reopening loses a stall's backlog, so it is the last resort. */
enum { REOPEN_TICKS = 20 * TICKS_PER_S };

static void on_timer(uv_timer_t *timer);

static void pass_block(void *context, const struct signal_block *block)
{
    struct port *port = context;
    if (!port->closed)
        port->sink.signal.block(port->sink.signal.context, block);
}

static void pass_reading(void *context, const struct device_reading *reading)
{
    struct port *port = context;
    if (!port->closed)
        port->sink.signal.reading(port->sink.signal.context, reading);
}

void port_report(struct port *port, const struct port_status *status)
{
    if (port->closed)
        return;
    bool changed = !port->announced || status->state != port->status.state;
    if (*status->error && (changed || !*port->status.error))
        log_warning("device %s: %s. %s", port->name, status->error, status->advice);
    else if (changed && *port->last_error)
        log_info("device %s: frames arrive", port->name);
    port->status = *status;
    port->announced = true;
    if (*status->error)
        memcpy(port->last_error, status->error, sizeof port->last_error);
    if (changed)
        port->sink.lost(port->sink.signal.context, port_state_cause(status->state));
}

/* All ports tick in the same instant, so that thousands wake the loop once. */
static void await_tick(struct port *port)
{
    if (!port->closed)
        uv_timer_start(&port->timer, on_timer, HEALTH_TICK_MS - uv_now(port->loop) % HEALTH_TICK_MS, 0);
}

/* A command that the line has no room for is lost; the silence that follows brings it again. */
static void send_command(struct port *port, const struct device_command *command)
{
    if (command->size)
        line_write(&port->line, command->bytes, command->size);
}

static void send_next_start_command(struct port *port)
{
    struct device_command commands[PROTOCOL_MAX_START_COMMANDS];
    const struct protocol *protocol = port->settings.protocol;
    int count = protocol->start ? (int)protocol->start(&port->settings, commands) : 0;
    if (count)
        send_command(port, &commands[port->commands_sent++]);
    if (port->commands_sent < count) {
        uv_timer_start(&port->timer, on_timer, commands[port->commands_sent - 1].pause_ms, 0);
    } else {
        port->commands_sent = -1;
        port->keep_alive_ticks = 0;
        await_tick(port);
    }
}

static void start_device(struct port *port)
{
    port->commands_sent = 0;
    send_next_start_command(port);
}

static void disconnect(struct port *port)
{
    reader_stop(port);
    opener_close_line(&port->line);
    port->commands_sent = -1;
    port->waited_ticks = 0;
    if (!port->closed)
        intake_restart(port->intake);
}

void port_hang_up(struct port *port)
{
    struct port_status status;
    if (port->line.is_socket)
        port_status_set(&status, PORT_UNREACHABLE, "Check the device server, and that no other client takes its port.",
                        "%s closed the connection", port->path);
    else
        port_status_set(&status, PORT_MISSING, "Plug the device in again.", "%s has gone", port->path);
    disconnect(port);
    port_report(port, &status);
    await_tick(port);
}

static void on_opened(void *context, const struct line *line, const struct port_status *status)
{
    struct port *port = context;
    port->opener = NULL;
    port->waited_ticks = 0;
    if (!line) {
        port_report(port, status);
        return;
    }
    port->line = *line;
    if (!reader_start(port)) {
        port_hang_up(port);
        return;
    }
    port->connections++;
    struct intake_report report = intake_report(port->intake);
    health_begin(&port->health, &report);
    start_device(port);
}

static void tick_closed_line(struct port *port)
{
    port->waited_ticks++;
    if (!port->opener && port->waited_ticks >= RETRY_TICKS) {
        struct line_settings settings = {port->settings.baud, port->settings.protocol->odd_parity,
                                         port->settings.replay_clock};
        port->waited_ticks = 0;
        port->opener = opener_start(port->loop, port->path, &settings, on_opened, port);
    } else if (port->opener && !port->announced && port->waited_ticks >= health_timeout_ticks(&port->settings)) {
        struct port_status status;
        port_status_set(&status, PORT_CONNECTING, "Check that it is on and in range.", "%s is slow to open",
                        port->path);
        port_report(port, &status);
    }
}

static void tick_open_line(struct port *port)
{
    const struct protocol *protocol = port->settings.protocol;
    if (protocol->keep_alive.size && ++port->keep_alive_ticks >= protocol->keep_alive_s * TICKS_PER_S) {
        port->keep_alive_ticks = 0;
        send_command(port, &protocol->keep_alive);
    }
    if (port->bytes_this_tick) {
        port->bytes_this_tick = 0;
        reader_resume(port);
    }
    struct intake_report report = intake_report(port->intake);
    struct port_status diagnosis;
    if (port->held && !health_is_good(&port->health, &report))
        health_begin(&port->health, &report);
    else if (health_tick(&port->health, &report, &port->settings, &diagnosis))
        port_report(port, &diagnosis);
    int quiet_ticks = port->closed ? 0 : port->health.quiet_ticks;
    if (quiet_ticks >= REOPEN_TICKS && port->status.state == PORT_SILENT)
        disconnect(port);
    else if (quiet_ticks && quiet_ticks % RESTART_TICKS == 0)
        start_device(port);
}

static void on_timer(uv_timer_t *timer)
{
    struct port *port = timer->data;
    if (port->commands_sent >= 0) {
        send_next_start_command(port);
        return;
    }
    await_tick(port);
    if (port->capture)
        capture_flush(port->capture);
    if (port->line.fd < 0)
        tick_closed_line(port);
    else
        tick_open_line(port);
}

struct port *port_open(uv_loop_t *loop, const struct device_config *config, const struct port_sink *sink)
{
    struct port *port = NEW(struct port);
    *port = (struct port){
        .loop = loop,
        .sink = *sink,
        .name = copy_text(config->name),
        .bed = copy_text(config->bed->name),
        .path = copy_text(config->port),
        .settings = config->settings,
        .intake = must_have(intake_new(&config->settings, &(struct signal_sink){port, pass_block, pass_reading})),
        .capture = config->capture ? capture_open(loop, config->capture) : NULL,
        .open_handles = 2,
        .waited_ticks = RETRY_TICKS,
        .line.fd = -1,
        .commands_sent = -1,
        .unfed = config->settings.replay_clock ? must_have(malloc(PORT_READ_BYTES)) : NULL,
    };
    uv_timer_init(loop, &port->timer);
    uv_idle_init(loop, &port->resume);
    port->timer.data = port->resume.data = port;
    uv_timer_start(&port->timer, on_timer, 0, 0);
    return port;
}

static void on_handle_closed(uv_handle_t *handle)
{
    struct port *port = handle->data;
    if (--port->open_handles)
        return;
    health_end(&port->health);
    intake_free(port->intake);
    free(port->unfed);
    free(port->name);
    free(port->bed);
    free(port->path);
    free(port);
}

void port_close(struct port *port)
{
    port->closed = true;
    if (port->opener)
        opener_cancel(port->opener);
    if (port->line.fd >= 0)
        send_command(port, &port->settings.protocol->stop);
    disconnect(port);
    if (port->capture)
        capture_close(port->capture);
    uv_close((uv_handle_t *)&port->timer, on_handle_closed);
    uv_close((uv_handle_t *)&port->resume, on_handle_closed);
}

void port_hold(struct port *port, bool held)
{
    port->held = held;
    reader_resume(port);
}
