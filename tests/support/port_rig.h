/* A port on a loop of its own, with the test at the far end of its pseudo-terminal. */
#pragma once

#include "port/port.h"
#include "support/rig.h"

#include <jansson.h>

struct port_rig {
    uv_loop_t loop;
    uv_timer_t heartbeat; /* wakes the loop, so that conditions are looked at */
    struct port *port;
    struct rig *device; /* its encoder feeds the far end */
    char folder[64], link[96], capture[96];
    int far_end; /* -1 when unplugged */
    size_t samples, gaps, missing;
    size_t hold_at; /* hold the port once this many samples have come; 0 for never */
    int reports;
    const char *cause;
    json_t *description;
};

/* Runs the loop until the condition holds; fails after a time that no loaded machine needs. */
#define RUN_UNTIL(rig, condition)                                                                          \
    for (uint64_t deadline_ = uv_hrtime() + 30000000000U; !(condition); uv_run(&(rig)->loop, UV_RUN_ONCE)) \
        if (uv_hrtime() > deadline_)                                                                       \
    fail_msg("never came true: %s", #condition)

/* `address` NULL is the rig's own link. */
struct port_rig *port_rig_new(const char *settings, const char *address);
void port_rig_free(struct port_rig *rig);
/* Makes a pseudo-terminal, and points the link at it. */
void port_rig_plug(struct port_rig *rig);
void port_rig_unplug(struct port_rig *rig);
/* Whether the port has its line open. */
bool port_rig_is_open(const struct port_rig *rig);
void port_rig_send(struct port_rig *rig, int samples);
/* A member of the port's description; "" for null. Valid until the next call. */
const char *port_rig_says(struct port_rig *rig, const char *key);
bool port_rig_in_state(struct port_rig *rig, const char *state);
