#include "ward/device.h"

#include "util/clock.h"
#include "util/log.h"
#include "util/memory.h"
#include "ward/stay.h"

#include <math.h>

static const double REPLAY_LEAD_S = 0.7; /* a bed takes its two sources up to about a second apart */

static bool gives_wave(const struct device *device)
{
    const struct place *place = device->place;
    return (place->device[SOURCE_ECG] == device && place->tap[SOURCE_ECG].counts) ||
           (place->device[SOURCE_PPG] == device && place->tap[SOURCE_PPG].counts);
}

/* Holds back a replayed device that is ahead of the bed's other one, or of the disk. */
static void pace_replay(struct place *place)
{
    const struct store *store = place->outlet->store;
    bool disk_is_behind = store_is_behind(store) && !store_failure(store);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct device *device = place->device[source], *other = place->device[SOURCE_COUNT - 1 - source];
        if (!device)
            continue;
        bool ahead = other && !other->lost && gives_wave(other) && device->reached_s > other->reached_s + REPLAY_LEAD_S;
        if (device->held != (ahead || disk_is_behind))
            port_hold(device->port, device->held = ahead || disk_is_behind);
    }
}

static void replay_reached(struct device *device, double t_s)
{
    struct place *place = device->place;
    device->reached_s = fmax(device->reached_s, t_s);
    place->replay.now_s = fmax(place->replay.now_s, t_s);
    place->replay.advanced_at_s = clock_steady_s();
    pace_replay(place);
}

static void on_block(void *context, const struct signal_block *arrived)
{
    struct device *device = context;
    struct place *place = device->place;
    struct signal_block block = *arrived;
    block.t_s += place->replay.shift_s;
    if (place->on_replay_clock)
        replay_reached(device, block.t_s + (double)block.frames * block.period_s);
    wave_tap_add(&place->tap[block.source], &block, place->outlet, place->bed, place->stay->encounter_id);
    stay_feed(place->stay, &block);
}

static void on_reading(void *context, const struct device_reading *arrived)
{
    struct device *device = context;
    struct device_reading reading = *arrived;
    reading.t_s += device->place->replay.shift_s;
    if (device->place->on_replay_clock)
        replay_reached(device, reading.t_s);
    stay_reading(device->place->stay, &reading);
}

static double now_s(void *context)
{
    const struct device *device = context;
    const struct place *place = device->place;
    /* A bed's replayed devices start together, although one is read first. */
    return (place->on_replay_clock && !device->lost ? device->reached_s : place_now_s(place)) - place->replay.shift_s;
}

static void on_lost(void *context, const char *cause)
{
    struct device *device = context;
    struct place *place = device->place;
    if (!cause && !device->lost)
        return;
    replace_text(&device->lost, cause);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (place->device[source] != device)
            continue;
        wave_tap_flush(&place->tap[source], place->outlet, place->stay->encounter_id);
        monitor_device_lost(place->stay->bed, source, cause);
    }
}

static void introduce(struct place *place, enum source source)
{
    const struct device *device = place->device[source];
    struct error error;
    if (!device) {
        monitor_detach(place->stay->bed, source);
    } else if (monitor_attach(place->stay->bed, &place->tap[source].format, &error)) {
        monitor_device_lost(place->stay->bed, source, device->lost);
    } else {
        log_error("device %s: %s", device->config.name, error.text);
        monitor_device_lost(place->stay->bed, source, error.text);
    }
}

void devices_introduce(struct place *place)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        introduce(place, source);
}

struct device *device_open(uv_loop_t *loop, const struct device_config *config, struct place *place)
{
    struct device *device = NEW(struct device);
    device->config.name = copy_text(config->name);
    device->config.port = copy_text(config->port);
    device->config.capture = copy_text(config->capture);
    memcpy(&device->config.settings, &config->settings, sizeof config->settings);
    device->place = place;
    device->reached_s = place_now_s(place);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct signal_format format;
        if (!device_signal_format(&config->settings, source, &format))
            continue;
        place->device[source] = device;
        wave_tap_open(&place->tap[source], &format, place->order);
        introduce(place, source);
    }
    device->port =
        must_have(port_open(loop, config, &(struct port_sink){{device, on_block, on_reading}, now_s, on_lost}));
    return device;
}

static void release(struct device *device, bool tell_bed)
{
    struct place *place = device->place;
    port_close(device->port);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (place->device[source] != device)
            continue;
        wave_tap_flush(&place->tap[source], place->outlet, place->stay->encounter_id);
        wave_tap_close(&place->tap[source]);
        place->device[source] = NULL;
        if (tell_bed)
            introduce(place, source);
    }
    free(device->config.name);
    free(device->config.port);
    free(device->config.capture);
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
           same_text(device->config.capture, config->capture) &&
           same_text(device->place->bed->name, config->bed->name) &&
           /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): zeroed, padding too, before it is filled */
           memcmp(&device->config.settings, &config->settings, sizeof config->settings) == 0;
}

static bool all_are_lost(const struct place *place)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (place->device[source] && !place->device[source]->lost)
            return false;
    return true;
}

void devices_keep_time(struct place *place)
{
    if (place->on_replay_clock) {
        pace_replay(place);
        if (all_are_lost(place)) { /* no samples tell the time any more, so real time does */
            double real_s = clock_steady_s();
            place->replay.now_s += real_s - place->replay.advanced_at_s;
            place->replay.advanced_at_s = real_s;
        }
    }
    stay_advance(place->stay, place_now_s(place));
}
