#include "ward/device.h"

#include "util/clock.h"
#include "util/log.h"
#include "util/memory.h"

#include <math.h>

static const double REPLAY_LEAD_S = 0.7; /* a bed takes its two sources up to about a second apart */

static bool gives_wave(const struct device *device)
{
    const struct ward_bed *bed = device->bed;
    return (bed->device[SOURCE_ECG] == device && bed->tap[SOURCE_ECG].counts) ||
           (bed->device[SOURCE_PPG] == device && bed->tap[SOURCE_PPG].counts);
}

/* Holds back a replayed device that is ahead of the bed's other one, or of the disk. */
static void pace_replay(struct ward_bed *bed)
{
    const struct store *store = bed->services->store;
    bool disk_is_behind = store_is_behind(store) && !store_failure(store);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct device *device = bed->device[source], *other = bed->device[SOURCE_COUNT - 1 - source];
        if (!device)
            continue;
        bool ahead = other && !other->lost && gives_wave(other) && device->reached_s > other->reached_s + REPLAY_LEAD_S;
        if (device->held != (ahead || disk_is_behind))
            port_hold(device->port, device->held = ahead || disk_is_behind);
    }
}

static void replay_reached(struct device *device, double t_s)
{
    struct ward_bed *bed = device->bed;
    device->reached_s = fmax(device->reached_s, t_s);
    bed->replay.now_s = fmax(bed->replay.now_s, t_s);
    bed->replay.advanced_at_s = clock_steady_s();
    pace_replay(bed);
}

static void on_block(void *context, const struct signal_block *arrived)
{
    struct device *device = context;
    struct ward_bed *bed = device->bed;
    struct signal_block block = *arrived;
    block.t_s += bed->replay.shift_s;
    if (bed->on_replay_clock)
        replay_reached(device, block.t_s + (double)block.frames * block.period_s);
    wave_tap_add(&bed->tap[block.source], &block, bed->on_bus);
    monitor_feed(bed_monitor(bed->bed), &block);
}

static void on_reading(void *context, const struct device_reading *arrived)
{
    struct device *device = context;
    struct device_reading reading = *arrived;
    reading.t_s += device->bed->replay.shift_s;
    if (device->bed->on_replay_clock)
        replay_reached(device, reading.t_s);
    monitor_reading(bed_monitor(device->bed->bed), &reading);
}

static double now_s(void *context)
{
    const struct device *device = context;
    const struct ward_bed *bed = device->bed;
    /* A bed's replayed devices start together, although one is read first. */
    return (bed->on_replay_clock && !device->lost ? device->reached_s : ward_bed_now_s(bed)) - bed->replay.shift_s;
}

static void on_lost(void *context, const char *cause)
{
    struct device *device = context;
    struct ward_bed *bed = device->bed;
    if (!cause && !device->lost)
        return;
    replace_text(&device->lost, cause);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (bed->device[source] != device)
            continue;
        wave_tap_flush(&bed->tap[source]);
        bed_device_lost(bed->bed, source, cause);
    }
}

struct device *device_open(const struct device_config *config, struct ward_bed *bed)
{
    struct device *device = NEW(struct device);
    device->config.name = copy_text(config->name);
    device->config.port = copy_text(config->port);
    device->config.capture = copy_text(config->capture);
    memcpy(&device->config.settings, &config->settings, sizeof config->settings);
    device->bed_name = copy_text(config->bed->name);
    device->bed = bed;
    device->reached_s = ward_bed_now_s(bed);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct signal_format format;
        if (!device_signal_format(&config->settings, source, &format))
            continue;
        bed->device[source] = device;
        wave_tap_open(&bed->tap[source], bed->services, &format, bed->order);
        struct error error;
        if (!bed_attach(bed->bed, &format, &error))
            log_error("device %s: %s", config->name, error.text);
    }
    device->port = must_have(
        port_open(bed->services->loop, config, &(struct port_sink){{device, on_block, on_reading}, now_s, on_lost}));
    return device;
}

static void release(struct device *device, bool tell_bed)
{
    struct ward_bed *bed = device->bed;
    port_close(device->port);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (bed->device[source] != device)
            continue;
        wave_tap_close(&bed->tap[source]);
        bed->device[source] = NULL;
        if (tell_bed)
            bed_detach(bed->bed, source);
    }
    free(device->config.name);
    free(device->config.port);
    free(device->config.capture);
    free(device->bed_name);
    free(device->lost);
    free(device);
}

void device_close(struct device *device)
{
    release(device, true);
}

void device_abandon(struct device *device)
{
    release(device, false);
}

bool device_is_configured_as(const struct device *device, const struct device_config *config)
{
    return same_text(device->config.name, config->name) && same_text(device->config.port, config->port) &&
           same_text(device->config.capture, config->capture) && same_text(device->bed_name, config->bed->name) &&
           /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): zeroed, padding too, before it is filled */
           memcmp(&device->config.settings, &config->settings, sizeof config->settings) == 0;
}

static bool all_are_lost(const struct ward_bed *bed)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (bed->device[source] && !bed->device[source]->lost)
            return false;
    return true;
}

void devices_keep_time(struct ward_bed *bed)
{
    if (bed->on_replay_clock) {
        pace_replay(bed);
        if (all_are_lost(bed)) { /* no samples tell the time any more, so real time does */
            double real_s = clock_steady_s();
            bed->replay.now_s += real_s - bed->replay.advanced_at_s;
            bed->replay.advanced_at_s = real_s;
        }
    }
    monitor_advance(bed_monitor(bed->bed), ward_bed_now_s(bed));
}
