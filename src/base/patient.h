/* What staff say about a patient. */
#pragma once

#include <stdbool.h>

enum { PATIENT_ID_CAPACITY = 65, PATIENT_NAME_CAPACITY = 201, PATIENT_BORN_CAPACITY = 11 };

/* A text that was not given is empty. */
struct patient {
    char id[PATIENT_ID_CAPACITY]; /* the hospital's number */
    char name[PATIENT_NAME_CAPACITY];
    char born[PATIENT_BORN_CAPACITY]; /* YYYY-MM-DD */
};

/* What the signals cannot tell. */
struct patient_flags {
    bool paced;
    bool usual_wide_qrs; /* wide complexes are this patient's normal beat, as in bundle branch block */
};

static inline bool patient_is_known(const struct patient *patient)
{
    return patient->id[0] || patient->name[0] || patient->born[0];
}
