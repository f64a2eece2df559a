/* A device of the config, joined to its bed. */
#pragma once

#include "port/port.h"
#include "ward/place.h"

struct device {
    struct device_config config; /* a copy; its `bed` is NULL */
    struct place *place;
    struct port *port;
    char *lost;       /* why it gives nothing, or NULL */
    double reached_s; /* on the replay clock: the end of its samples */
    bool held;
};

struct device *device_open(uv_loop_t *loop, const struct device_config *config, struct place *place);
void device_close(struct device *device);
/* As device_close, but the bed is not told, so that its alerts stay as they are for the next start. */
void device_abandon(struct device *device);
bool device_is_configured_as(const struct device *device, const struct device_config *config);

/* Tells the place's stay which signals it has and which are lost. For a stay that has just moved in. */
void devices_introduce(struct place *place);
/* Lets the bed's time pass, also when nothing arrives. Call it a few times a second. */
void devices_keep_time(struct place *place);
