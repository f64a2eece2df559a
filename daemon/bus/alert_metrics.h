/* Counts the beds' alerts since the start, for /metrics. That needs no signing in, so no count joins a bed to a kind.
 */
#pragma once

#include "bus/bus.h"

struct alert_metrics;

/* It listens to the bus until it is freed. */
struct alert_metrics *alert_metrics_new(struct bus *bus);
void alert_metrics_free(struct alert_metrics *metrics);
void alert_metrics_write(const struct alert_metrics *metrics, FILE *out);
