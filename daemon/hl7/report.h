/* What one HL7 message will say. It waits in the outbox as JSON, and becomes HL7 when it is sent. */
#pragma once

#include "event/event.h"

#include <jansson.h>

enum hl7_phase {
    PHASE_NONE, /* an observation */
    PHASE_START,
    PHASE_ESCALATE,
    PHASE_DEESCALATE,
    PHASE_UPDATE,
    PHASE_END,
    PHASE_RESET,
    PHASE_CONTINUE,
};
const char *hl7_phase_name(enum hl7_phase phase);

struct hl7_report {
    char control[24]; /* MSH-10 */
    double t_s;
    int64_t encounter;
    char bed[2 * CONFIG_NAME_CAPACITY], unit[CONFIG_NAME_CAPACITY];
    struct patient patient;
    bool paused;
    /* The time of each of these is NAN if it is not there. */
    double numbers_t_s, turbulence_t_s[SOURCE_COUNT], alert_t_s;
    struct numbers numbers;
    struct turbulence_report turbulence[SOURCE_COUNT];
    struct alert alert;
    enum hl7_phase phase;
};

/* The caller frees it. */
char *hl7_report_json(const struct hl7_report *report);
void hl7_report_read(const json_t *object, struct hl7_report *report);
