/* Decides which of the bus's events are sent over HL7, and under whose name. */
#pragma once

#include "bus/bus.h"
#include "hl7/report.h"

struct hl7_reporter {
    enum priority least_priority;
    struct sent_alert *open_alerts;  /* as last sent */
    struct encounter last_encounter; /* after a restart, an ended encounter comes just before its alert */
    int64_t last_control;
};

void hl7_reporter_release(struct hl7_reporter *reporter);
/* Each returns false if there is nothing to send. */
bool hl7_report_event(struct hl7_reporter *reporter, const struct bus_message *message, struct hl7_report *report);
bool hl7_report_observation(struct hl7_reporter *reporter, const struct bus_bed *bed, struct hl7_report *report);
