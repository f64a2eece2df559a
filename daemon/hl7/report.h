/* Which of the hub's events are told over HL7, as the reports of hl7_message.h. Each returns a new one, or NULL. */
#pragma once

#include "bus/bus.h"

struct hl7_reporter {
    json_t *told; /* the open alerts, as last told, by id */
    int64_t last_control;
};

json_t *hl7_report_alert(struct hl7_reporter *reporter, const struct bus_event *event);
json_t *hl7_report_observation(struct hl7_reporter *reporter, const struct bus_bed *bed);
