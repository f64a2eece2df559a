/* Appends a device's raw bytes to a file, for `hrtd analyze --protocol` and bug reports. The disk never holds the loop
 * up: bytes that it is too slow for are left out, and the log says so. */
#pragma once

#include <uv.h>

struct capture;

struct capture *capture_open(uv_loop_t *loop, const char *path);
void capture_add(struct capture *capture, const uint8_t *bytes, size_t count);
/* Starts writing what has gathered. */
void capture_flush(struct capture *capture);
/* Writes the rest, then frees itself. */
void capture_close(struct capture *capture);
