/* Comparing identities as people type them. */
#pragma once

#include "base/patient.h"

/* Both have a number, and it is the same but for case. */
bool patient_same_number(const struct patient *a, const struct patient *b);

enum identity_conflict { IDENTITY_AGREES, IDENTITY_OTHER_NAME, IDENTITY_OTHER_BIRTH_DATE };
/* Only what both give is compared, and names without regard to case, accents or spacing. */
enum identity_conflict patient_conflict(const struct patient *a, const struct patient *b);

/* `entered`, with what it leaves blank taken from `known`. */
struct patient patient_completed(const struct patient *entered, const struct patient *known);

/* A change from the first to the second names somebody else, and is more than a correction. */
bool patient_is_another(const struct patient *before, const struct patient *after);
