#include "port/listen.h"

#include "base/array.h"
#include "port/line.h"
#include "util/clock.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

static const double LISTEN_S = 2.5;  /* holds a line of the slowest device */
static const double MIN_TIMED_S = 1; /* between the first and the last read, to measure a rate */
enum { SAMPLE_BYTES = 32 * 1024 };

/* The likeliest first. */
static const struct line_settings LINES[] = {{.baud = 115200},
                                             {.baud = 9600},
                                             {.baud = 57600},
                                             {.baud = 19200, .odd_parity = true},
                                             {.baud = 19200},
                                             {.baud = 38400},
                                             {.baud = 4800, .odd_parity = true}};

static size_t gather(const struct line *line, uint8_t *bytes, double *bytes_per_s)
{
    size_t count = 0, first_count = 0;
    double end_s = clock_steady_s() + LISTEN_S, first_s = 0, last_s = 0;
    while (count < SAMPLE_BYTES) {
        int wait_ms = (int)((end_s - clock_steady_s()) * 1000);
        if (wait_ms <= 0 || poll(&(struct pollfd){.fd = line->fd, .events = POLLIN}, 1, wait_ms) <= 0)
            break;
        ssize_t got = read(line->fd, bytes + count, SAMPLE_BYTES - count);
        if (got < 0 && errno == EAGAIN)
            continue;
        if (got <= 0)
            break;
        count += got;
        last_s = clock_steady_s();
        if (!first_count) {
            first_count = count;
            first_s = last_s;
        }
    }
    *bytes_per_s = last_s - first_s >= MIN_TIMED_S ? (double)(count - first_count) / (last_s - first_s) : 0;
    return count;
}

void listen_to_port(const char *port, struct hearing *hearing)
{
    uint8_t bytes[SAMPLE_BYTES];
    bool heard = false, has_speed = true;
    *hearing = (struct hearing){0};
    for (size_t i = 0; i < COUNT_OF(LINES) && has_speed; i++) {
        struct line line;
        if (!line_open(&line, port, &LINES[i], &hearing->status))
            return;
        double bytes_per_s;
        size_t count = gather(&line, bytes, &bytes_per_s);
        has_speed = line.serial;
        line_close(&line);
        heard |= count > 0;
        hearing->baud = has_speed ? LINES[i].baud : 0;
        if (sniff_protocol(bytes, count, hearing->baud, bytes_per_s, &hearing->sniff)) {
            hearing->status.state = PORT_OK;
            hearing->measured_hz = bytes_per_s * hearing->sniff.samples_per_byte;
            return;
        }
    }
    if (heard)
        port_status_set(&hearing->status, PORT_GARBLED, "Look up the device's baud rate and format in its manual.",
                        "bytes arrive but no valid frame of any known protocol");
    else
        port_status_set(
            &hearing->status, PORT_SILENT,
            "It may be off. Devices for contec-v7, cyton, faros and pm6750 are silent until the daemon starts them.",
            "nothing arrives");
}
