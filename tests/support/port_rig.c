#include "support/port_rig.h"

#include "port/port_private.h"
#include "support/unit.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void on_block(void *context, const struct signal_block *block)
{
    struct port_rig *rig = context;
    rig->samples += block->frames;
    rig->gaps += block->after_gap;
    for (size_t i = 0; i < block->frames; i++)
        rig->missing += isnan(block->counts[i]) != 0;
    if (rig->hold_at && rig->samples >= rig->hold_at)
        port_hold(rig->port, true);
}

static void on_reading(void *context, const struct device_reading *reading)
{
    (void)context;
    (void)reading;
}

static double now_s(void *context)
{
    (void)context;
    return (double)uv_hrtime() / 1e9;
}

static void on_lost(void *context, const char *cause)
{
    struct port_rig *rig = context;
    rig->reports++;
    rig->cause = cause;
}

static void beat(uv_timer_t *timer)
{
    (void)timer;
}

struct port_rig *port_rig_new(const char *settings, const char *address)
{
    struct port_rig *rig = calloc(1, sizeof *rig);
    assert_non_null(rig);
    *rig = (struct port_rig){.folder = "/tmp/hrtd-port-XXXXXX", .far_end = -1, .device = rig_new(settings)};
    assert_non_null(mkdtemp(rig->folder));
    snprintf(rig->link, sizeof rig->link, "%s/device", rig->folder);
    snprintf(rig->capture, sizeof rig->capture, "%s/capture", rig->folder);
    uv_loop_init(&rig->loop);
    uv_timer_init(&rig->loop, &rig->heartbeat);
    uv_timer_start(&rig->heartbeat, beat, 10, 10);
    struct device_config config = {.name = "device",
                                   .bed = &(struct bed_config){.name = "1"},
                                   .port = address ? (char *)address : rig->link,
                                   .capture = rig->capture,
                                   .settings = rig->device->settings};
    rig->port = port_open(&rig->loop, &config, &(struct port_sink){{rig, on_block, on_reading}, now_s, on_lost});
    assert_int_equal(rig->reports, 0);
    return rig;
}

void port_rig_free(struct port_rig *rig)
{
    if (rig->port)
        port_close(rig->port);
    uv_close((uv_handle_t *)&rig->heartbeat, NULL);
    uv_run(&rig->loop, UV_RUN_DEFAULT);
    assert_int_equal(uv_loop_close(&rig->loop), 0);
    port_rig_unplug(rig);
    unlink(rig->capture);
    rmdir(rig->folder);
    json_decref(rig->description);
    rig_free(rig->device);
    free(rig);
}

void port_rig_plug(struct port_rig *rig)
{
    rig->far_end = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    assert_true(rig->far_end >= 0 && grantpt(rig->far_end) == 0 && unlockpt(rig->far_end) == 0);
    assert_int_equal(symlink(ptsname(rig->far_end), rig->link), 0);
}

void port_rig_unplug(struct port_rig *rig)
{
    unlink(rig->link);
    if (rig->far_end >= 0)
        close(rig->far_end);
    rig->far_end = -1;
}

bool port_rig_is_open(const struct port_rig *rig)
{
    return rig->port->line.fd >= 0;
}

void port_rig_send(struct port_rig *rig, int samples)
{
    uint8_t bytes[16384];
    size_t size = 0;
    for (int i = 0; i < samples; i++) {
        assert_true(size + ENCODER_MAX_BYTES <= sizeof bytes);
        size += rig_encode(rig->device, bytes + size);
    }
    assert_int_equal(write(rig->far_end, bytes, size), size);
}

const char *port_rig_says(struct port_rig *rig, const char *key)
{
    char text[2048];
    struct json_writer w = jw_start(text, sizeof text);
    jw_object(&w, NULL);
    port_describe(rig->port, &w);
    jw_end_object(&w);
    json_decref(rig->description);
    rig->description = json_loads(text, 0, NULL);
    const json_t *value = json_object_get(rig->description, key);
    assert_non_null(value);
    return json_is_string(value) ? json_string_value(value) : "";
}

bool port_rig_in_state(struct port_rig *rig, const char *state)
{
    return strcmp(port_rig_says(rig, "state"), state) == 0;
}
