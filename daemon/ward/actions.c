/* Finds what an action is about, has it done, audits it, and answers once it is stored. */
#include "base/array.h"
#include "util/json_members.h"
#include "ward/deed.h"
#include "ward/entries.h"
#include "ward/resume.h"

enum subject { ABOUT_ALERT, ABOUT_BED, ABOUT_OCCUPIED_BED, ABOUT_ENCOUNTER };

static const struct action_kind {
    const char *name;
    enum subject subject;
    const char *members; /* of its body */
    int (*perform)(struct deed *deed);
} KINDS[] = {
    {"acknowledge", ABOUT_ALERT, "alert encounter", deed_acknowledge},
    {"pause-audio", ABOUT_OCCUPIED_BED, "bed encounter", deed_pause_audio},
    {"resume-audio", ABOUT_BED, "bed encounter", deed_resume_audio},
    {"admit", ABOUT_BED, "bed encounter patient paced", deed_admit},
    {"discharge", ABOUT_BED, "bed encounter", deed_discharge},
    {"standby", ABOUT_BED, "bed encounter", deed_standby},
    {"move", ABOUT_OCCUPIED_BED, "bed encounter to", deed_move},
    {"relearn", ABOUT_OCCUPIED_BED, "bed encounter", deed_relearn},
    {"limits", ABOUT_OCCUPIED_BED, "bed encounter limits", deed_limits},
    {"identify", ABOUT_ENCOUNTER, "encounter patient paced same_patient", deed_identify},
    {"note", ABOUT_ENCOUNTER, "encounter kind systolic diastolic text t", deed_note},
};

struct pending {
    struct store_job job; /* first, so that one converts to the other */
    const struct action_kind *kind;
    json_t *body;
    char *by;
    struct deed deed;
    struct action_reply reply;
    int64_t encounter_id;
};

static void release(struct pending *pending)
{
    json_decref(pending->deed.encounter);
    json_decref(pending->body);
    free(pending->by);
    free(pending);
}

static void refuse(struct pending *pending, int status)
{
    action_refuse(&pending->reply, status, "%s", pending->deed.error.text);
    release(pending);
}

static void on_stored(void *context, bool stored)
{
    struct pending *pending = context;
    if (!stored) {
        const char *failure = store_failure(pending->deed.ward->outlet->store);
        refuse(pending, REFUSE(&pending->deed, STATUS_UNAVAILABLE, "this has taken effect, but is not stored yet: %s",
                               failure ? failure : "the disk is slow"));
        return;
    }
    json_t *answer = json_pack("{s:o}", "encounter", json_id(integer_member(pending->deed.encounter, "encounter")));
    char *json = json_text(answer);
    pending->reply.send(pending->reply.context, STATUS_OK, json);
    free(json);
    json_decref(answer);
    release(pending);
}

static void perform(struct pending *pending)
{
    struct deed *deed = &pending->deed;
    int status = pending->kind->perform(deed);
    if (status != STATUS_OK) {
        refuse(pending, status);
        return;
    }
    struct store *store = deed->ward->outlet->store;
    json_object_del(pending->body, "bed");
    json_object_del(pending->body, "encounter");
    store_audit(store, deed->by, pending->kind->name,
                deed->place ? deed->place->bed->name : text_member(deed->encounter, "bed"),
                integer_member(deed->encounter, "encounter"), json_object_size(pending->body) ? pending->body : NULL);
    store_confirm(store, on_stored, pending);
}

static bool load_ended_encounter(struct store_job *job, sqlite3 *db)
{
    struct pending *pending = (struct pending *)job;
    pending->deed.encounter = encounter_load(db, pending->encounter_id);
    return pending->deed.encounter || sqlite3_errcode(db) == SQLITE_OK;
}

static void on_loaded(struct store_job *job, bool ok)
{
    struct pending *pending = (struct pending *)job;
    struct deed *deed = &pending->deed;
    if (ok && !deed->encounter)
        refuse(pending, REFUSE(deed, STATUS_NOT_FOUND, "there is no encounter %lld", (long long)pending->encounter_id));
    else if (!ok || isnan(number_member(deed->encounter, "end"))) /* its end is still on its way to the disk */
        refuse(pending,
               REFUSE(deed, STATUS_UNAVAILABLE, "the encounter cannot be read now. Nothing was done; try again"));
    else
        perform(pending);
}

static int find_bed(struct deed *deed, enum subject subject)
{
    deed->place = ward_place_named(deed->ward, text_member(deed->action, "bed"));
    if (!deed->place)
        return REFUSE(deed, STATUS_NOT_FOUND, "there is no such bed");
    const json_t *seen = json_object_get(deed->action, "encounter");
    if (seen && !json_is_integer(seen) && !json_is_null(seen))
        return REFUSE(deed, STATUS_BAD_REQUEST, "'encounter' must be an id or null");
    if (seen && json_integer_value(seen) != deed->place->stay->encounter_id)
        return REFUSE(deed, STATUS_CONFLICT, "bed %s has another encounter by now. Nothing was done",
                      deed->place->bed->name);
    if (subject == ABOUT_OCCUPIED_BED && !deed->place->stay->encounter)
        return REFUSE(deed, STATUS_CONFLICT, "bed %s is in standby", deed->place->bed->name);
    return STATUS_OK;
}

static int find_subject(struct pending *pending)
{
    struct deed *deed = &pending->deed;
    if (!pending->kind || !deed->by)
        return REFUSE(deed, STATUS_BAD_REQUEST, "this station does not know that action");
    if (!entry_has_only(deed->action, pending->kind->members, &deed->error))
        return STATUS_BAD_REQUEST;
    if (pending->kind->subject == ABOUT_ENCOUNTER) {
        deed->place = ward_place_of_encounter(deed->ward, pending->encounter_id);
    } else if (pending->kind->subject == ABOUT_ALERT) {
        const struct bus_bed *bed = bus_bed_of_alert(deed->ward->outlet->bus, integer_member(deed->action, "alert"));
        deed->place = bed ? ward_place_named(deed->ward, bed->name) : NULL;
    } else {
        return find_bed(deed, pending->kind->subject);
    }
    return STATUS_OK;
}

void ward_act(struct ward *ward, const json_t *action, struct action_reply reply)
{
    struct pending *pending = NEW(struct pending);
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        if (member_is(action, "action", KINDS[i].name))
            pending->kind = &KINDS[i];
    pending->job = (struct store_job){.work = load_ended_encounter, .done = on_loaded};
    pending->by = copy_text(text_member(action, "by"));
    pending->body = json_deep_copy(action);
    json_object_del(pending->body, "action");
    json_object_del(pending->body, "by");
    pending->deed = (struct deed){.ward = ward, .action = pending->body, .by = pending->by};
    pending->reply = reply;
    pending->encounter_id = integer_member(action, "encounter");

    int status = find_subject(pending);
    if (status != STATUS_OK) {
        refuse(pending, status);
    } else if (pending->kind->subject == ABOUT_ENCOUNTER && !pending->deed.place) {
        if (!store_read(ward->outlet->store, &pending->job))
            on_loaded(&pending->job, false);
    } else {
        pending->deed.encounter = pending->deed.place ? json_incref(pending->deed.place->stay->encounter) : NULL;
        perform(pending);
    }
}
