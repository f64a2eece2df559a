#include "ward/perform.h"

#include "base/text.h"
#include "encounter/patient.h"
#include "ward/faults.h"
#include "ward/patient_limits.h"

static const double NOTE_MARGIN_S = 3600; /* a pressure is often taken just before or after the treatment */

/* The bed that has an encounter publishes its changes; those of an ended one are published here. */
static void publish_change(void *context, const struct encounter_change *change, const char *last_bed)
{
    struct ward *ward = context;
    struct event event = {EVENT_TEACHING, timebase_unix_s(ward->services.timebase), .bed = last_bed,
                          .encounter = change->after.id,
                          .teaching = &(struct teaching_event){NAN, .discarded = DISCARDED_BY_IDENTITY}};
    bool ended = !isnan(change->after.end_s);
    if (ended && encounter_change_corrects_identity(change))
        bus_publish(ward->services.bus, &event);
    event.type = EVENT_ENCOUNTER;
    event.record = &change->after;
    if (ended)
        bus_publish(ward->services.bus, &event);
    for (size_t i = 0; i < ward->bed_count; i++)
        bed_encounter_changed(ward->beds[i]->bed, change);
}

static int acknowledge(struct action_context *context)
{
    const struct action *action = &context->action;
    if (context->bed ? bed_acknowledge(context->bed->bed, action->alert, action->by)
                     : faults_acknowledge(context->ward->services.faults, action->alert, action->by))
        return STATUS_OK;
    return REFUSE(context, STATUS_NOT_FOUND, "alert %lld is not open", (long long)action->alert);
}

static int pause_audio(struct action_context *context)
{
    bed_pause_audio(context->bed->bed, context->action.by, timebase_unix_s(context->ward->services.timebase));
    return STATUS_OK;
}

static int resume_audio(struct action_context *context)
{
    bed_resume_audio(context->bed->bed);
    return STATUS_OK;
}

static int admit(struct action_context *context)
{
    const struct identification *identity = &context->action.identity;
    bed_admit(context->bed->bed, &identity->patient, identity->flags, context->action.by);
    context->subject.encounter = *bed_encounter(context->bed->bed);
    return STATUS_OK;
}

static int discharge(struct action_context *context)
{
    bed_discharge(context->bed->bed, context->action.by);
    return STATUS_OK;
}

static int standby(struct action_context *context)
{
    bed_standby(context->bed->bed, context->action.by);
    return STATUS_OK;
}

static int ask_about_target(struct action_context *context, enum move_target target, bool joins)
{
    const char *name = context->action.to;
    if (target == TARGET_EXPECTS) {
        context->question = "target-expects-patient";
        return REFUSE(context, STATUS_CONFLICT,
                      "bed %s is waiting for a patient to come back. After this move it will no longer ask about them",
                      name);
    }
    context->question = joins ? "target-likely-same-patient" : "target-likely-other-patient";
    return REFUSE(context, STATUS_CONFLICT, "bed %s is monitoring a patient without a name. %s", name,
                  joins ? "If that is the patient whom you are moving, what was recorded there joins their treatment"
                        : "That seems to be somebody else, whose monitoring would end with this move");
}

static int move(struct action_context *context)
{
    const struct action *action = &context->action;
    struct ward_bed *from = context->bed, *to = ward_bed_named(context->ward, action->to);
    if (!to)
        return REFUSE(context, STATUS_NOT_FOUND, "there is no such bed to move to");
    if (to == from)
        return REFUSE(context, STATUS_CONFLICT, "the patient is in bed %s already", action->to);
    enum move_target target = bed_move_target(from->bed, to->bed);
    if (target == TARGET_NAMED)
        return REFUSE(context, STATUS_CONFLICT, "bed %s has a patient. Discharge or move that one first", action->to);
    if (to->on_replay_clock != from->on_replay_clock)
        return REFUSE(context, STATUS_CONFLICT, "only one of the two beds is on the replay clock");
    enum answer same = action->identity.same_patient;
    bool occupied = target == TARGET_LIKELY_SAME || target == TARGET_SOMEBODY_ELSE;
    bool joins = occupied && (same == NOT_ANSWERED ? target == TARGET_LIKELY_SAME : same == ANSWERED_YES);
    if (target != TARGET_FREE && !action->confirmed)
        return ask_about_target(context, target, joins);
    struct encounter_change change = bed_move(from->bed, to->bed, joins, action->by);
    if (change.joined)
        encounter_change_spread(&change, action->to, &context->related, publish_change, context->ward);
    ward_bed_catch_up(to);
    ward_bed_catch_up(from);
    context->changed_treatments[0] = change.after.treatment;
    return STATUS_OK;
}

static int relearn(struct action_context *context)
{
    context->deferred = !bed_relearn(context->bed->bed);
    return STATUS_OK;
}

static struct encounter_change identity_change(const struct action_context *context, int64_t spare_id)
{
    const struct encounter *subject = &context->subject.encounter;
    return encounter_identify(subject, &context->action.identity, &context->related, spare_id,
                              timebase_unix_s(context->ward->services.timebase));
}

static int identify(struct action_context *context)
{
    if (!encounter_can_identify(&context->subject.encounter, &context->action.identity))
        return REFUSE(context, STATUS_CONFLICT, "this encounter follows no other, or that has been answered");
    struct encounter_change change = identity_change(context, timebase_next_id(context->ward->services.timebase));
    encounter_change_spread(&change, context->subject.bed, &context->related, publish_change, context->ward);
    if (change.after.treatment != change.treatment_before) {
        context->changed_treatments[0] = change.after.treatment;
        context->changed_treatments[1] = change.joined ? 0 : change.treatment_before;
    }
    return STATUS_OK;
}

static int log_note(struct action_context *context)
{
    const struct encounter *encounter = &context->subject.encounter;
    struct note *note = &context->action.note;
    double last_s = context->bed ? ward_bed_unix_s(context->bed) : encounter->end_s;
    double t_s = isnan(context->action.note_t_s) ? last_s : context->action.note_t_s;
    if (!(t_s >= encounter->start_s - NOTE_MARGIN_S && t_s <= last_s + NOTE_MARGIN_S))
        return REFUSE(context, STATUS_BAD_REQUEST, "'t' must be a Unix time within an hour of the encounter");
    note->id = timebase_next_id(context->ward->services.timebase);
    text_copy(note->by, sizeof note->by, context->action.by);
    bus_publish(context->ward->services.bus, &(struct event){EVENT_NOTE, t_s, .bed = context->subject.bed,
                                                             .encounter = encounter->id, .note = note});
    return STATUS_OK;
}

bool action_identity_question(const struct action_context *context, struct identity_question *question)
{
    const struct encounter *subject = &context->subject.encounter;
    if (context->action.kind == ACTION_ADMIT) {
        *question = (struct identity_question){context->action.identity.patient, 0, true};
        return question->patient.id[0];
    }
    if (context->action.kind != ACTION_IDENTIFY)
        return false;
    *question = (struct identity_question){identity_change(context, 0).after.patient, subject->id, context->bed};
    const struct patient *before = &subject->patient, *after = &question->patient;
    bool same_number = patient_same_number(before, after);
    question->is_live &= !same_number;
    return after->id[0] &&
           !(same_number && same_text(before->name, after->name) && same_text(before->born, after->born));
}

int action_perform(struct action_context *context)
{
    static int (*const PERFORM[ACTION_KIND_COUNT])(struct action_context *) = {[ACTION_ACKNOWLEDGE] = acknowledge,
                                                                               [ACTION_PAUSE_AUDIO] = pause_audio,
                                                                               [ACTION_RESUME_AUDIO] = resume_audio,
                                                                               [ACTION_ADMIT] = admit,
                                                                               [ACTION_DISCHARGE] = discharge,
                                                                               [ACTION_STANDBY] = standby,
                                                                               [ACTION_MOVE] = move,
                                                                               [ACTION_RELEARN] = relearn,
                                                                               [ACTION_LIMITS] = set_limits,
                                                                               [ACTION_NOTICES] = set_notices,
                                                                               [ACTION_IDENTIFY] = identify,
                                                                               [ACTION_NOTE] = log_note};
    return PERFORM[context->action.kind](context);
}
