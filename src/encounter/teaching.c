/* What an ECG has taught the oximeter goes with the patient, and is discarded when it may be somebody else's. */
#include "encounter/bed_private.h"

#include "encounter/patient.h"

void bed_request_teaching(struct bed *bed, bool after_restart)
{
    struct teaching_search *search = &bed->occupant.teaching;
    search->number = bed->sink.next_id(bed->sink.context);
    search->taken = false;
    search->own_too |= after_restart;
}

bool bed_take_teaching_request(struct bed *bed, struct teaching_request *request)
{
    struct teaching_search *search = &bed->occupant.teaching;
    if (!search->number || search->taken)
        return false;
    search->taken = true;
    *request = (struct teaching_request){search->number, bed->occupant.encounter.id, search->own_too};
    return true;
}

void bed_answer_teaching_request(struct bed *bed, const struct teaching_request *request,
                                 const struct stored_teaching *found)
{
    struct teaching_search *search = &bed->occupant.teaching;
    if (request->number != search->number)
        return;
    search->taken = false;
    if (!found)
        return;
    *search = (struct teaching_search){.inherited_from = search->inherited_from};
    if (!found->encounter || found->encounter == search->inherited_from || bed->state == BED_ABSENT)
        return;
    search->inherited_from = found->encounter;
    monitor_add_teaching(bed->occupant.monitor, &found->teaching, bed_now_s(bed) + bed->unix_offset_s - found->t_s);
}

static void discard_teaching(struct bed *bed, enum discard_cause cause)
{
    bed->occupant.teaching = (struct teaching_search){0};
    monitor_discard_teaching(bed->occupant.monitor);
    bed_emit(bed, (struct event){EVENT_TEACHING, bed_now_s(bed), .encounter = bed->occupant.encounter.id,
                                 .teaching = &(struct teaching_event){NAN, .discarded = cause}});
}

bool bed_relearn(struct bed *bed)
{
    discard_teaching(bed, DISCARDED_BY_RELEARN);
    return monitor_relearn(bed->occupant.monitor);
}

void bed_check_teaching(struct bed *bed, const struct encounter_change *change)
{
    const struct encounter *own = &bed->occupant.encounter, *changed = &change->after;
    bool is_own = own->id == changed->id;
    bool may_have_inherited = own->start_s >= changed->start_s && (own->treatment == change->treatment_before ||
                                                                   patient_same_number(&own->patient, &change->was));
    if (encounter_change_corrects_identity(change) && (is_own || may_have_inherited)) {
        discard_teaching(bed, DISCARDED_BY_IDENTITY);
        bed_request_teaching(bed, false);
    } else if (is_own && (change->joined || (changed->patient.id[0] && !change->was.id[0]))) {
        bed_request_teaching(bed, false);
    }
}
