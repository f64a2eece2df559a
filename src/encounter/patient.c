#include "encounter/patient.h"

#include "base/text.h"
#include "base/unicode.h"

#include <stdlib.h>

static char *fold_name(const char *name)
{
    char *folded = fold_for_search(name), *out = folded;
    for (const char *in = folded; in && *in; in++)
        if (!strchr(" ,.-", *in))
            *out++ = *in;
    if (out)
        *out = '\0';
    return folded;
}

static bool same_name(const char *a, const char *b)
{
    if (same_text(a, b))
        return true;
    char *first = fold_name(a), *second = fold_name(b);
    bool equal = first && same_text(first, second);
    free(first);
    free(second);
    return equal;
}

bool patient_same_number(const struct patient *a, const struct patient *b)
{
    return a->id[0] && b->id[0] && same_but_for_case(a->id, b->id);
}

enum identity_conflict patient_conflict(const struct patient *a, const struct patient *b)
{
    if (a->name[0] && b->name[0] && !same_name(a->name, b->name))
        return IDENTITY_OTHER_NAME;
    return a->born[0] && b->born[0] && !same_text(a->born, b->born) ? IDENTITY_OTHER_BIRTH_DATE : IDENTITY_AGREES;
}

struct patient patient_completed(const struct patient *entered, const struct patient *known)
{
    struct patient patient = {0};
    text_copy(patient.id, sizeof patient.id, entered->id[0] ? entered->id : known->id);
    text_copy(patient.name, sizeof patient.name, entered->name[0] ? entered->name : known->name);
    text_copy(patient.born, sizeof patient.born, entered->born[0] ? entered->born : known->born);
    return patient;
}

bool patient_is_another(const struct patient *before, const struct patient *after)
{
    if (before->id[0])
        return !patient_same_number(before, after);
    return patient_is_known(before) && (!patient_is_known(after) || patient_conflict(before, after));
}
