#include "ward/identity_check.h"

#include "base/text.h"
#include "db/database.h"
#include "db/encounters.h"
#include "encounter/patient.h"

static bool has_patient(const struct bus_bed *bed, const struct identity_question *question, struct error *doubt)
{
    const struct bed_status *status = bus_status(bed);
    if (!question->is_live || !status || status->absent ||
        !patient_same_number(&status->encounter.patient, &question->patient))
        return false;
    error_set(doubt,
              "a patient with this number is in bed %s. Check the number, or move or discharge the patient there",
              bed->name);
    return true;
}

bool identity_is_in_another_bed(const struct bus *bus, const struct identity_question *question,
                                const struct bus_bed *own_bed, struct error *doubt)
{
    for (size_t i = 0; i < bus_bed_count(bus); i++)
        if (bus_bed_at(bus, i) != own_bed && has_patient(bus_bed_at(bus, i), question, doubt))
            return true;
    return false;
}

bool identity_is_on_another_node(const struct bus *bus, const struct identity_question *question, const char *node,
                                 struct error *doubt)
{
    for (size_t i = 0; i < bus_bed_count(bus); i++) {
        const struct event *status = bus_latest(bus_bed_at(bus, i), EVENT_BED, SOURCE_ECG);
        if (status && !same_text(status->node, node) && has_patient(bus_bed_at(bus, i), question, doubt))
            return true;
    }
    return false;
}

void identity_cannot_be_checked(struct error *doubt)
{
    error_set(doubt, "earlier treatments cannot be read now, so this number cannot be checked against them");
}

bool identity_contradicts_history(sqlite3 *db, const struct identity_question *question, struct error *doubt)
{
    struct patient known;
    int64_t treatment = database_integer(db, 0, "SELECT " SQL_TREATMENT_OF("?1"), "i", question->encounter);
    if (!patient_load(db, question->patient.id, treatment, &known)) {
        identity_cannot_be_checked(doubt);
        return true;
    }
    enum identity_conflict conflict = patient_conflict(&known, &question->patient);
    if (conflict)
        error_set(doubt, "number %s is known as %s%s%s. Check the number: confirming puts both in one history",
                  known.id, known.name[0] ? known.name : "a patient", known.born[0] ? ", born " : "", known.born);
    return conflict;
}
