/* The codes of docs/hl7.md. 99HRTD is our own coding system, for what MDC has no code for. */
#pragma once

#include "base/measurement.h"
#include "base/signal.h"

#define HL7_MONITOR "69965^MDC_DEV_MON_PHYSIO_MULTI_PARAM_MDS^MDC"
#define HL7_ALARM "196616^MDC_EVT_ALARM^MDC"

/* NULL if the kind has no MDC event. `about` gets the measurement that it is about, or MEASUREMENT_COUNT. */
const char *hl7_event_code(const char *kind, enum source source, enum measurement *about);
