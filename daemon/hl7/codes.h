/* The codes of docs/hl7.md. 99HRTD is our own coding system, for what MDC has no code for. */
#pragma once

#include "base/signal.h"

#define HL7_MONITOR "69965^MDC_DEV_MON_PHYSIO_MULTI_PARAM_MDS^MDC"
#define HL7_ALARM "196616^MDC_EVT_ALARM^MDC"

struct hl7_metric {
    const char *member; /* of the `numbers` or `turbulence` event */
    const char *code;
    const char *unit;
    const char *path; /* OBX-4; for turbulence, the last component */
};

/* Each ends in a NULL member. */
extern const struct hl7_metric HL7_NUMBERS[];
extern const struct hl7_metric HL7_TURBULENCE[];

/* NULL if the kind has no MDC event. `metric` gets what it is about, or NULL. */
const char *hl7_event_code(const char *kind, enum source source, const struct hl7_metric **metric);
