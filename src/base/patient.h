/* What staff say about a patient. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { PATIENT_ID_CAPACITY = 65, PATIENT_NAME_CAPACITY = 201, PATIENT_BORN_CAPACITY = 11 };

/* A text that was not given is empty. */
struct patient {
    char id[PATIENT_ID_CAPACITY]; /* the hospital's number */
    char name[PATIENT_NAME_CAPACITY];
    char born[PATIENT_BORN_CAPACITY]; /* YYYY-MM-DD */
};

struct patient_flags {
#define PATIENT_FLAG(name) bool name;
#include "base/patient_flags.def"
};

/* For what treats all flags alike. */
enum { PATIENT_FLAG_COUNT = sizeof(struct patient_flags) / sizeof(bool) };
const char *patient_flag_name(size_t index);
bool patient_flag(struct patient_flags flags, size_t index);
void patient_flag_set(struct patient_flags *flags, size_t index, bool on);

static inline bool patient_is_known(const struct patient *patient)
{
    return patient->id[0] || patient->name[0] || patient->born[0];
}
