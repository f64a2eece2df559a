/* An action's steps: find its subject, look up what it needs, perform it, audit it, and answer once it is stored. Beds
 * may change while it waits, so its subject is found again before each step. */
#include "util/clock.h"
#include "util/memory.h"
#include "ward/perform.h"
#include "ward/treatment_results.h"

/* A nurse must be able to name a patient also while the disk or the central station does not answer. */
static const double LOOK_UP_WITHIN_S = 2;

/* What a reader thread finds out. The loop looks at it only once the job is done. */
struct look_up {
    struct store_job job; /* first, so that one converts to the other */
    struct pending_action *pending;
    int64_t encounter;
    struct stored_encounter stored;
    struct encounter_list related;
    struct identity_question question;
    bool doubted;
    struct error doubt;
};

struct pending_action {
    LIST_ENTRY(pending_action) link;
    struct action_context context;
    struct action_reply reply;
    enum { LOADING, CHECKING, DECIDED } step;
    double deadline_s;
    int awaited; /* callbacks that are still to come; it is freed after the last */
    bool history_checked;
    struct error doubt; /* about the identity; empty if there is none */
};

static void release_if_done(struct pending_action *pending)
{
    if (pending->awaited || pending->step != DECIDED)
        return;
    free(pending->context.action.detail);
    free(pending->context.related.each);
    free(pending);
}

static void decide(struct pending_action *pending)
{
    LIST_REMOVE(pending, link);
    pending->step = DECIDED;
}

static void refuse(struct pending_action *pending, int status)
{
    const struct action_context *context = &pending->context;
    decide(pending);
    if (context->question)
        action_ask(&pending->reply, context->question, context->refusal.text);
    else if (context->field)
        action_refuse_field(&pending->reply, context->field, context->refusal.text);
    else
        action_refuse(&pending->reply, status, "%s", context->refusal.text);
}

static void take_open_encounter(struct action_context *context)
{
    const struct encounter *open = bed_encounter(context->bed->bed);
    context->subject.encounter = open ? *open : (struct encounter){0};
    text_copy(context->subject.bed, sizeof context->subject.bed, bed_name(context->bed->bed));
}

static int find_bed(struct action_context *context)
{
    const struct action *action = &context->action;
    context->bed = ward_bed_named(context->ward, action->bed);
    if (!context->bed)
        return REFUSE(context, STATUS_NOT_FOUND, "there is no such bed");
    take_open_encounter(context);
    if (action->names_encounter && action->encounter != context->subject.encounter.id)
        return REFUSE(context, STATUS_CONFLICT, "bed %s has another encounter by now. Nothing was done", action->bed);
    bool needs_encounter = action->kind == ACTION_PAUSE_AUDIO || action->kind == ACTION_MOVE ||
                           action->kind == ACTION_RELEARN || action->kind == ACTION_LIMITS ||
                           action->kind == ACTION_NOTICES;
    if (needs_encounter && !context->subject.encounter.id)
        return REFUSE(context, STATUS_CONFLICT, "bed %s is in standby", action->bed);
    return STATUS_OK;
}

static bool is_about_encounter(const struct action *action)
{
    return action->kind == ACTION_IDENTIFY || action->kind == ACTION_NOTE;
}

static int find_subject(struct action_context *context)
{
    const struct action *action = &context->action;
    if (context->ward->stopped)
        return REFUSE(context, STATUS_UNAVAILABLE, "the daemon is stopping. Nothing was done");
    if (action->kind == ACTION_ACKNOWLEDGE) {
        const struct event *open = bus_open_alert(context->ward->services.bus, action->alert);
        context->bed = open ? ward_bed_named(context->ward, open->bed) : NULL;
        context->subject.encounter.id = open ? open->encounter : 0;
        text_copy(context->subject.bed, sizeof context->subject.bed, context->bed ? open->bed : "");
        return STATUS_OK;
    }
    if (!is_about_encounter(action))
        return find_bed(context);
    context->bed = ward_bed_of_encounter(context->ward, action->encounter);
    if (context->bed)
        take_open_encounter(context);
    else if (!context->subject.encounter.id || isnan(context->subject.encounter.end_s)) /* its end is not stored yet */
        return REFUSE(context, STATUS_UNAVAILABLE, "the encounter cannot be read now. Nothing was done; try again");
    return STATUS_OK;
}

static void on_results_ready(void *argument)
{
    struct pending_action *pending = argument;
    action_confirm(&pending->reply, pending->context.subject.encounter.id, pending->context.deferred);
    pending->awaited--;
    release_if_done(pending);
}

static void on_stored(void *argument, bool stored)
{
    struct pending_action *pending = argument;
    struct action_context *context = &pending->context;
    if (stored) {
        treatment_results_refresh(context->ward, context->changed_treatments[1], NULL, NULL);
        treatment_results_refresh(context->ward, context->changed_treatments[0], on_results_ready, pending);
        return;
    }
    const char *failure = store_failure(context->ward->services.store);
    action_refuse(&pending->reply, STATUS_UNAVAILABLE, "this has taken effect, but is not stored yet: %s",
                  failure ? failure : "the disk is slow");
    pending->awaited--;
    release_if_done(pending);
}

static int check_identity(struct pending_action *pending)
{
    struct action_context *context = &pending->context;
    struct identity_question question;
    if (context->action.confirmed || !action_identity_question(context, &question))
        return STATUS_OK;
    if (!pending->doubt.text[0] && !pending->history_checked)
        identity_cannot_be_checked(&pending->doubt);
    identity_is_in_another_bed(context->ward->services.bus, &question, context->bed ? context->bed->on_bus : NULL,
                               &pending->doubt);
    if (!pending->doubt.text[0])
        return STATUS_OK;
    context->question = "identity";
    return REFUSE(context, STATUS_CONFLICT, "%s", pending->doubt.text);
}

static void perform(struct pending_action *pending)
{
    struct action_context *context = &pending->context;
    int status = find_subject(context);
    if (status == STATUS_OK)
        status = check_identity(pending);
    if (status == STATUS_OK)
        status = action_perform(context);
    if (status != STATUS_OK) {
        refuse(pending, status);
        return;
    }
    decide(pending);
    struct store *store = context->ward->services.store;
    context->ward->treatment_changes += context->changed_treatments[0] != 0;
    store_audit(store, context->action.by, action_name(context->action.kind),
                context->subject.bed[0] ? context->subject.bed : NULL, context->subject.encounter.id,
                context->action.detail);
    pending->awaited++;
    store_confirm(store, on_stored, pending);
}

static void start_checks(struct pending_action *pending);

/* Takes the next step if nothing is awaited any more, or if `hurried`. */
static void go_on(struct pending_action *pending, bool hurried)
{
    bool ready = hurried || !pending->awaited;
    pending->awaited++; /* a step may call back at once, and must not free it */
    if (ready && pending->step == LOADING && !hurried)
        start_checks(pending);
    else if (ready && pending->step != DECIDED)
        perform(pending);
    pending->awaited--;
    release_if_done(pending);
}

static void on_checked_elsewhere(void *argument, const char *doubt)
{
    struct pending_action *pending = argument;
    if (doubt && !pending->doubt.text[0])
        error_set(&pending->doubt, "%s", doubt);
    pending->awaited--;
    go_on(pending, false);
}

static bool check_history(struct store_job *job, sqlite3 *db)
{
    struct look_up *look_up = (struct look_up *)job;
    look_up->doubted = identity_contradicts_history(db, &look_up->question, &look_up->doubt);
    return true;
}

static void on_history_checked(struct store_job *job, bool ok)
{
    struct look_up *look_up = (struct look_up *)job;
    look_up->pending->history_checked = ok;
    on_checked_elsewhere(look_up->pending, look_up->doubted ? look_up->doubt.text : NULL);
    free(look_up);
}

static void start_look_up(struct pending_action *pending, const struct look_up *wanted)
{
    struct look_up *look_up = NEW(struct look_up);
    *look_up = *wanted;
    look_up->pending = pending;
    if (store_read(pending->context.ward->services.store, &look_up->job))
        pending->awaited++;
    else
        free(look_up);
}

static void start_checks(struct pending_action *pending)
{
    struct action_context *context = &pending->context;
    const struct ward_services *services = &context->ward->services;
    struct look_up look_up = {{.work = check_history, .done = on_history_checked}, .pending = pending};
    int awaited_before = pending->awaited;
    pending->step = CHECKING;
    if (find_subject(context) == STATUS_OK && !context->action.confirmed &&
        action_identity_question(context, &look_up.question)) {
        start_look_up(pending, &look_up);
        pending->awaited += services->check_identity_elsewhere(services->context, &look_up.question,
                                                               (struct identity_reply){pending, on_checked_elsewhere});
    }
    if (pending->awaited == awaited_before)
        perform(pending);
}

static bool load_subject(struct store_job *job, sqlite3 *db)
{
    struct look_up *look_up = (struct look_up *)job;
    return encounter_load(db, look_up->encounter, &look_up->stored) &&
           related_encounters_load(db, &look_up->stored.encounter, &look_up->related);
}

static void on_subject_loaded(struct store_job *job, bool ok)
{
    struct look_up *look_up = (struct look_up *)job;
    struct pending_action *pending = look_up->pending;
    struct action_context *context = &pending->context;
    if (ok && pending->step == LOADING) {
        context->subject = look_up->stored;
        context->related = look_up->related;
        look_up->related.each = NULL;
        if (is_about_encounter(&context->action) && !context->subject.encounter.id &&
            !ward_bed_of_encounter(context->ward, look_up->encounter))
            refuse(pending,
                   REFUSE(context, STATUS_NOT_FOUND, "there is no encounter %lld", (long long)look_up->encounter));
    }
    free(look_up->related.each);
    free(look_up);
    pending->awaited--;
    go_on(pending, false);
}

static bool needs_stored_encounter(const struct ward *ward, const struct action *action, int64_t *encounter)
{
    const struct ward_bed *target =
        action->kind == ACTION_MOVE && action->confirmed ? ward_bed_named(ward, action->to) : NULL;
    if (target && bed_encounter(target->bed)) {
        *encounter = bed_encounter(target->bed)->id;
        return true;
    }
    *encounter = action->encounter;
    return action->kind == ACTION_IDENTIFY || (action->kind == ACTION_NOTE && !ward_bed_of_encounter(ward, *encounter));
}

void ward_act(struct ward *ward, const json_t *request, struct action_reply reply)
{
    struct pending_action *pending = NEW(struct pending_action);
    struct action_context *context = &pending->context;
    context->ward = ward;
    pending->reply = reply;
    pending->deadline_s = clock_steady_s() + LOOK_UP_WITHIN_S;
    LIST_INSERT_HEAD(&ward->checking, pending, link);
    struct look_up look_up = {{.work = load_subject, .done = on_subject_loaded}, .pending = pending};
    if (!action_read(request, &context->action, &context->refusal))
        refuse(pending, STATUS_BAD_REQUEST);
    else if (needs_stored_encounter(ward, &context->action, &look_up.encounter))
        start_look_up(pending, &look_up);
    go_on(pending, false);
}

void ward_hurry_actions(struct ward *ward)
{
    for (struct pending_action *pending = LIST_FIRST(&ward->checking), *next; pending; pending = next) {
        next = LIST_NEXT(pending, link);
        if (ward->stopped || clock_steady_s() >= pending->deadline_s)
            go_on(pending, true);
    }
}
