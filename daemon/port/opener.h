/* Opens and closes lines without making the loop wait. Each slow one gets a thread of its own: in libuv's small pool,
 * a few Bluetooth devices out of range would hold up everything else. */
#pragma once

#include "port/line.h"

#include <uv.h>

struct opener;

/* `line` is NULL if it failed; else it is now the callee's. */
typedef void opened_callback(void *context, const struct line *line, const struct port_status *status);

/* Calls back once, on the loop, and is then gone. Returns NULL if it has called back already. */
struct opener *opener_start(uv_loop_t *loop, const char *port, const struct line_settings *settings,
                            opened_callback *opened, void *context);
void opener_cancel(struct opener *opener);
/* Others can open the port at once. */
void opener_close_line(struct line *line);
