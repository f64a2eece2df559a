/* Where this station's own events go: to the hub and to the store. */
#pragma once

#include "monitor/monitor.h"
#include "store/store.h"
#include "ward/timebase.h"

struct outlet {
    struct bus *bus;
    struct store *store;
    struct timebase timebase;
};

void outlet_event(struct outlet *outlet, struct bus_bed *bed, int64_t encounter, const struct event *event);
/* One of the events of docs/api.md. */
void outlet_object(struct outlet *outlet, const json_t *event);

/* The open alerts of a bed, as an array that the caller releases. */
json_t *outlet_open_alerts(const struct bus_bed *bed);
/* Sends an alert again, as that bed's and with its times moved by `shift_s`. */
void outlet_restate_alert(struct outlet *outlet, json_t *alert, const struct bus_bed *bed, double shift_s);
/* The same for all that are open on `from`. */
void outlet_restate_alerts(struct outlet *outlet, const struct bus_bed *from, const struct bus_bed *to, double shift_s);
