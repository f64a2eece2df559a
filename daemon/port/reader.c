/* From a readable line to the intake: one read for each turn of the loop. */
#include "port/port_private.h"
#include "util/memory.h"

#include "device/protocol.h"

#include <errno.h>
#include <unistd.h>

/* More than 921,600 baud carry. A flood beyond it waits for the next tick, and so costs little. */
enum { MAX_BYTES_PER_TICK = 64 * 1024 };
/* A real port reads 0 both when idle and when gone; only a gone one keeps saying that it is readable. */
enum { MAX_EMPTY_READS = 3 };
static const double REPLAY_SLICE_S = 0.25; /* how far a device runs on after it was asked to hold */

static void feed(struct port *port, const uint8_t *bytes, size_t count)
{
    intake_feed(port->intake, bytes, count, port->sink.now_s(port->sink.signal.context));
    /* Garbage now and then passes for a frame, so a state in which bytes arrive ends only on a tick's evidence. */
    if (port->status.state != PORT_OK && port->status.state < PORT_GARBLED) {
        struct intake_report report = intake_report(port->intake);
        if (health_is_good(&port->health, &report))
            port_report(port, &(struct port_status){.state = PORT_OK});
    }
}

static void feed_slices(struct port *port)
{
    size_t slice = 1 + (size_t)(REPLAY_SLICE_S * port->settings.rate_hz * port->settings.protocol->bytes_per_sample);
    while (port->unfed_start < port->unfed_end && !port->held && !port->closed) {
        size_t start = port->unfed_start, count = port->unfed_end - start < slice ? port->unfed_end - start : slice;
        port->unfed_start += count;
        feed(port, port->unfed + start, count);
    }
}

static bool must_wait(const struct port *port)
{
    return port->held || port->unfed_start < port->unfed_end || port->bytes_this_tick >= MAX_BYTES_PER_TICK;
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)events;
    struct port *port = poll->data;
    if (must_wait(port)) {
        uv_poll_stop(poll);
        return;
    }
    uint8_t on_stack[PORT_READ_BYTES], *bytes = port->unfed ? port->unfed : on_stack;
    ssize_t count = read(port->line.fd, bytes, PORT_READ_BYTES);
    if (count <= 0) {
        bool idle =
            count < 0 ? errno == EAGAIN || errno == EINTR : port->line.serial && ++port->empty_reads < MAX_EMPTY_READS;
        if (status < 0 || !idle)
            port_hang_up(port);
        return;
    }
    port->empty_reads = 0;
    port->bytes += count;
    health_note_bytes(&port->health, bytes, count);
    if (port->capture)
        capture_add(port->capture, bytes, count);
    if (port->unfed) {
        port->unfed_start = 0;
        port->unfed_end = count;
        feed_slices(port);
    } else {
        port->bytes_this_tick += count;
        feed(port, bytes, count);
    }
    if (status < 0)
        reader_resume(port); /* libuv has stopped polling, but more may be left to read before the end */
}

static void poll_again(struct port *port)
{
    if (port->poll && !must_wait(port) && !uv_is_active((uv_handle_t *)port->poll))
        uv_poll_start(port->poll, UV_READABLE, on_readable);
}

static void on_resume(uv_idle_t *idle)
{
    struct port *port = idle->data;
    uv_idle_stop(idle);
    feed_slices(port);
    poll_again(port);
}

void reader_resume(struct port *port)
{
    if (port->unfed_start < port->unfed_end && !port->held && !port->closed)
        uv_idle_start(&port->resume, on_resume);
    poll_again(port);
}

bool reader_start(struct port *port)
{
    uv_poll_t *poll = NEW(uv_poll_t);
    if (uv_poll_init(port->loop, poll, port->line.fd) != 0) {
        free(poll);
        return false;
    }
    port->poll = poll;
    poll->data = port;
    port->empty_reads = 0;
    poll_again(port);
    return true;
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

void reader_stop(struct port *port)
{
    if (port->poll)
        uv_close((uv_handle_t *)port->poll, free_handle);
    port->poll = NULL;
    port->unfed_start = port->unfed_end = 0;
}
