/* The ward as the admin sees it. */
#include "util/metric.h"
#include "ward/device.h"
#include "ward/ward.h"

#include "base/array.h"

#include <stddef.h>

void ward_write_devices(const struct ward *ward, FILE *out)
{
    fputc('[', out);
    for (size_t i = 0; i < ward->device_count; i++) {
        char text[32768]; /* room for two paths of the longest kind, escaped */
        struct json_writer w = jw_start(text, sizeof text);
        jw_object(&w, NULL);
        port_describe(ward->devices[i]->port, &w);
        jw_end_object(&w);
        fprintf(out, "%s%s", i ? "," : "", w.overflowed ? "null" : text);
    }
    fputc(']', out);
}

static const struct {
    const char *name, *help;
    size_t offset;
} COUNTERS[] = {
    {"hrtd_device_bytes_total", "Bytes read.", offsetof(struct port_counters, bytes)},
    {"hrtd_device_frames_total", "Valid frames.", offsetof(struct port_counters, frames)},
    {"hrtd_device_bad_frames_total", "Frames that failed their checks.", offsetof(struct port_counters, bad_frames)},
    {"hrtd_device_lost_frames_total", "Frames that never came.", offsetof(struct port_counters, lost_frames)},
    {"hrtd_device_reconnects_total", "Times that the port was opened anew.",
     offsetof(struct port_counters, reconnects)},
};

void ward_write_metrics(const struct ward *ward, FILE *out)
{
    metric_write(out, "hrtd_beds", "Beds in this station's config.", (double)ward->bed_count);
    metric_declare(out, "hrtd_device_up", "1 while valid frames arrive.");
    for (size_t i = 0; i < ward->device_count; i++) {
        const struct device *device = ward->devices[i];
        metric_write_labelled(out, "hrtd_device_up", "device", device->config.name,
                              port_counters(device->port).connected && !device->lost);
    }
    for (size_t k = 0; k < COUNT_OF(COUNTERS); k++) {
        metric_declare(out, COUNTERS[k].name, COUNTERS[k].help);
        for (size_t i = 0; i < ward->device_count; i++) {
            struct port_counters counters = port_counters(ward->devices[i]->port);
            uint64_t value;
            memcpy(&value, (const char *)&counters + COUNTERS[k].offset, sizeof value);
            metric_write_labelled(out, COUNTERS[k].name, "device", ward->devices[i]->config.name, (double)value);
        }
    }
}
