/* A device of the config, joined to its bed. */
#pragma once

#include "port/port.h"
#include "ward/ward_bed.h"

struct device {
    struct device_config config; /* a copy; its `bed` is NULL */
    struct ward_bed *bed;
    char *bed_name; /* as its port reports it */
    struct port *port;
    char *lost;       /* why it gives nothing, or NULL */
    double reached_s; /* on the replay clock: the end of its samples */
    bool held;
};

struct device *device_open(const struct device_config *config, struct ward_bed *bed);
void device_close(struct device *device);
/* As device_close, but the bed is not told, so that its alerts stay as they are for the next start. */
void device_abandon(struct device *device);
bool device_is_configured_as(const struct device *device, const struct device_config *config);

/* Lets the bed's time pass, also when nothing arrives. Call it a few times a second. */
void devices_keep_time(struct ward_bed *bed);
