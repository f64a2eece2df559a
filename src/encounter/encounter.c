#include "encounter/encounter.h"

#include "base/text.h"
#include "encounter/patient.h"

struct earlier_patient encounter_as_earlier(const struct encounter *encounter)
{
    return (struct earlier_patient){encounter->id,        encounter->patient, encounter->flags,
                                    encounter->treatment, encounter->end_s,   encounter->limits};
}

static void take_identity(struct encounter *encounter, const struct earlier_patient *earlier)
{
    encounter->patient = earlier->patient;
    for (size_t i = 0; i < PATIENT_FLAG_COUNT; i++)
        if (patient_flag(earlier->flags, i))
            patient_flag_set(&encounter->flags, i, true);
}

void encounter_join(struct encounter *encounter, const struct earlier_patient *earlier)
{
    take_identity(encounter, earlier);
    encounter->treatment = earlier->treatment;
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        if (!encounter->limits.is_set[i]) {
            encounter->limits.is_set[i] = earlier->limits.is_set[i];
            encounter->limits.value[i] = earlier->limits.value[i];
        }
    }
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        if (!encounter->limits.has_notice[condition]) {
            encounter->limits.has_notice[condition] = earlier->limits.has_notice[condition];
            encounter->limits.notice[condition] = earlier->limits.notice[condition];
        }
    }
    encounter->follows = (struct earlier_patient){0};
}

bool encounter_can_identify(const struct encounter *encounter, const struct identification *entered)
{
    return entered->same_patient != ANSWERED_YES || encounter->follows.encounter || entered->has_patient;
}

/* Typing the number of the patient whom it follows is as good as a yes. */
static bool confirms_earlier_patient(const struct encounter *encounter, const struct identification *entered)
{
    if (!encounter->follows.encounter || entered->same_patient == ANSWERED_NO)
        return false;
    return entered->same_patient == ANSWERED_YES ||
           (entered->has_patient && patient_same_number(&entered->patient, &encounter->follows.patient));
}

static bool shares_treatment(const struct encounter *encounter, const struct encounter_list *related)
{
    for (size_t i = 0; i < related->count; i++)
        if (related->each[i].encounter.treatment == encounter->treatment &&
            related->each[i].encounter.id != encounter->id)
            return true;
    return false;
}

static bool leaves_treatment(const struct encounter *encounter, const struct identification *entered)
{
    if (entered->same_patient != NOT_ANSWERED)
        return entered->same_patient == ANSWERED_NO && !encounter->follows.encounter;
    return entered->has_patient && patient_is_another(&encounter->patient, &entered->patient);
}

static bool same_spelling(const struct patient *a, const struct patient *b)
{
    return same_text(a->id, b->id) && same_text(a->name, b->name) && same_text(a->born, b->born);
}

struct encounter_change encounter_identify(const struct encounter *encounter, const struct identification *entered,
                                           const struct encounter_list *related, int64_t spare_id, double now_s)
{
    struct encounter_change change = {*encounter, encounter->treatment, false, encounter->patient};
    struct encounter *after = &change.after;
    struct patient patient = entered->patient;
    if (confirms_earlier_patient(encounter, entered)) {
        patient = patient_completed(&patient, &encounter->follows.patient);
        change.joined = encounter->start_s - encounter->follows.end_s <= LONGEST_GAP_IN_TREATMENT_S;
        if (change.joined)
            encounter_join(after, &encounter->follows);
        else
            take_identity(after, &encounter->follows);
    } else if (shares_treatment(encounter, related) && leaves_treatment(encounter, entered)) {
        /* The name, flags and limits were the other patient's. */
        *after = (struct encounter){encounter->id, spare_id, encounter->start_s, encounter->end_s, .identified_s = NAN};
    }
    if (entered->has_patient && !same_spelling(&after->patient, &patient)) {
        after->patient = patient;
        after->identified_s = now_s;
    }
    for (size_t i = 0; i < PATIENT_FLAG_COUNT; i++)
        if (patient_flag(entered->has_flags, i))
            patient_flag_set(&after->flags, i, patient_flag(entered->flags, i));
    if (patient_is_known(&after->patient) || entered->same_patient != NOT_ANSWERED)
        after->follows = (struct earlier_patient){0};
    return change;
}

bool encounter_change_corrects_identity(const struct encounter_change *change)
{
    bool left_treatment = change->after.treatment != change->treatment_before && !change->joined;
    return left_treatment || patient_is_another(&change->was, &change->after.patient);
}

bool earlier_patient_follow_change(struct earlier_patient *earlier, const struct encounter *changed)
{
    if (earlier->encounter != changed->id)
        return false;
    *earlier = encounter_as_earlier(changed);
    return true;
}

bool encounter_follow_change(struct encounter *encounter, const struct encounter_change *change)
{
    const struct encounter *changed = &change->after;
    bool goes_along = change->joined && encounter->treatment == change->treatment_before;
    if (!goes_along && encounter->treatment != changed->treatment)
        return earlier_patient_follow_change(&encounter->follows, changed);
    bool alike = same_spelling(&encounter->patient, &changed->patient) &&
                 memcmp(&encounter->flags, &changed->flags, sizeof changed->flags) == 0;
    if (alike && !goes_along)
        return false;
    encounter->treatment = changed->treatment;
    encounter->patient = changed->patient;
    encounter->flags = changed->flags;
    if (goes_along || patient_is_known(&encounter->patient))
        encounter->follows = (struct earlier_patient){0};
    return true;
}

void encounter_change_spread(const struct encounter_change *change, const char *bed,
                             const struct encounter_list *related,
                             void (*apply)(void *context, const struct encounter_change *change, const char *bed),
                             void *context)
{
    apply(context, change, bed);
    for (size_t i = 0; i < related->count; i++) {
        const struct encounter *other = &related->each[i].encounter;
        struct encounter_change followed = {*other, other->treatment, change->joined, other->patient};
        if (other->id != change->after.id && !isnan(other->end_s) && encounter_follow_change(&followed.after, change))
            apply(context, &followed, related->each[i].bed);
    }
}

static void keep_contradiction(void *kept, const struct contradiction *contradiction)
{
    *(struct contradiction *)kept = *contradiction;
}

bool limits_for_patient(const struct profile_config *profile, const struct own_limits *own, struct alarm_limits *limits,
                        struct contradiction *contradiction)
{
    *limits = profile->limits;
    for (size_t i = 0; i < LIMIT_COUNT; i++)
        if (own->is_set[i])
            limits->value[i] = fmin(fmax(own->value[i], profile->patient_min.value[i]), profile->patient_max.value[i]);
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        if (own->has_notice[condition])
            limits->notice[condition] =
                notice_louder(own->notice[condition], profile_quietest_notice(profile, condition));
    return alarm_limits_check(limits, keep_contradiction, contradiction) == 0;
}

bool encounter_has_own_settings(const struct encounter *encounter)
{
    bool any = false;
    for (size_t i = 0; i < PATIENT_FLAG_COUNT; i++)
        any |= patient_flag(encounter->flags, i);
    for (size_t i = 0; i < LIMIT_COUNT; i++)
        any |= encounter->limits.is_set[i];
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        any |= encounter->limits.has_notice[condition];
    return any;
}
