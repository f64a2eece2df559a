/* IHE PCD-01 and PCD-04 messages in HL7 2.6 (docs/hl7.md). */
#pragma once

#include "config/config.h"
#include "hl7/report.h"

#include <stdio.h>

void hl7_write_message(FILE *out, const struct hl7_config *config, const struct hl7_report *report);

enum hl7_answer { HL7_OTHER, HL7_ACCEPTED, HL7_REJECTED };
/* HL7_OTHER unless the message is the acknowledgement of `control`. */
enum hl7_answer hl7_read_answer(const char *message, const char *control);
