#include "base/patient.h"

static const struct {
    const char *name;
    size_t offset;
} FLAGS[] = {
#define PATIENT_FLAG(name) {#name, offsetof(struct patient_flags, name)},
#include "base/patient_flags.def"
};

const char *patient_flag_name(size_t index)
{
    return FLAGS[index].name;
}

bool patient_flag(struct patient_flags flags, size_t index)
{
    return *(bool *)((char *)&flags + FLAGS[index].offset);
}

void patient_flag_set(struct patient_flags *flags, size_t index, bool on)
{
    *(bool *)((char *)flags + FLAGS[index].offset) = on;
}
