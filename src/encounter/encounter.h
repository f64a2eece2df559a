/* What can happen to an encounter's record, open or ended. */
#pragma once

#include "base/error.h"
#include "event/encounter.h"

/* A patient who is away for longer comes back to a new treatment. Surgery is shorter, and dialysis is a day apart. */
#define LONGEST_GAP_IN_TREATMENT_S (12 * 3600.0)

enum answer { NOT_ANSWERED, ANSWERED_NO, ANSWERED_YES };

/* What staff enter about an encounter. */
struct identification {
    bool has_patient;
    struct patient patient;                /* may be unknown, which takes the name away */
    struct patient_flags flags, has_flags; /* a flag that is not given stays as it is */
    /* Yes: this is the patient whom it `follows`; or, with a patient, the correction holds for the whole treatment.
     * No: it is somebody else, also if it was joined to their treatment already. */
    enum answer same_patient;
};

struct stored_encounter {
    struct encounter encounter; /* its id is 0 if there is none */
    char bed[2 * CONFIG_NAME_CAPACITY];
};

struct encounter_list {
    struct stored_encounter *each;
    size_t count;
};

struct earlier_patient encounter_as_earlier(const struct encounter *encounter);

/* False if "the same patient" has no question to answer and no treatment to correct. */
bool encounter_can_identify(const struct encounter *encounter, const struct identification *entered);

struct encounter_change {
    struct encounter after;
    int64_t treatment_before;
    bool joined; /* all of its earlier treatment goes with it; otherwise a new treatment is its alone */
    struct patient was;
};

/* It had been taken for somebody else's. */
bool encounter_change_corrects_identity(const struct encounter_change *change);

/* `related` are as from related_encounters_load. If the encounter leaves its treatment, `spare_id` names its new one.
 */
struct encounter_change encounter_identify(const struct encounter *encounter, const struct identification *entered,
                                           const struct encounter_list *related, int64_t spare_id, double now_s);
/* Calls back with the change, and then with each that follows from it for the related encounters that have ended. */
void encounter_change_spread(const struct encounter_change *change, const char *bed,
                             const struct encounter_list *related,
                             void (*apply)(void *context, const struct encounter_change *change, const char *bed),
                             void *context);
/* Makes it part of the earlier patient's treatment. Limits and flags that it has of its own stand. */
void encounter_join(struct encounter *encounter, const struct earlier_patient *earlier);
/* Takes over what a change to another encounter means for this one. True if anything changed. */
bool encounter_follow_change(struct encounter *encounter, const struct encounter_change *change);
bool earlier_patient_follow_change(struct earlier_patient *earlier, const struct encounter *changed);

/* The profile's limits and notices with the patient's own. False, with a contradiction, if they do not fit together. */
bool limits_for_patient(const struct profile_config *profile, const struct own_limits *own, struct alarm_limits *limits,
                        struct contradiction *contradiction);
/* Staff have set a flag, a limit or a notice. */
bool encounter_has_own_settings(const struct encounter *encounter);
