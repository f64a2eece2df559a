#include "ward/deed.h"

#include "util/clock.h"
#include "util/json_members.h"
#include "ward/device.h"
#include "ward/entries.h"

static const double LIVE_WITHIN_S = 60;
static const double NOTE_MARGIN_S = 3600; /* a pressure is often taken just before or after the treatment */

int deed_acknowledge(struct deed *deed)
{
    int64_t id = integer_member(deed->action, "alert");
    if (deed->place ? monitor_acknowledge(deed->place->stay->bed, id, deed->by)
                    : faults_acknowledge(deed->ward->faults, id, deed->by))
        return STATUS_OK;
    return REFUSE(deed, STATUS_NOT_FOUND, "alert %lld is not open", (long long)id);
}

int deed_pause_audio(struct deed *deed)
{
    stay_pause_audio(deed->place->stay, deed->by);
    return STATUS_OK;
}

int deed_resume_audio(struct deed *deed)
{
    stay_pause_audio(deed->place->stay, NULL);
    return STATUS_OK;
}

/* One patient cannot give a signal in two beds: one of the two numbers is mistyped. */
static int check_not_elsewhere(struct deed *deed, const json_t *patient)
{
    const char *id = text_member(patient, "id");
    for (size_t i = 0; id && deed->place && i < deed->ward->place_count; i++) {
        const struct place *other = deed->ward->places[i];
        if (other != deed->place && member_is(json_object_get(other->stay->encounter, "patient"), "id", id) &&
            place_now_s(other) - other->stay->last_signal_s < LIVE_WITHIN_S)
            return REFUSE(deed, STATUS_CONFLICT,
                          "a patient with this number is being monitored in bed %s. Check the number, or move or "
                          "discharge the patient there",
                          other->bed->name);
    }
    return STATUS_OK;
}

int deed_admit(struct deed *deed)
{
    json_t *patient = entry_patient(json_object_get(deed->action, "patient"), &deed->error);
    int status = patient && entry_is_flag(deed->action, "paced", &deed->error) ? check_not_elsewhere(deed, patient)
                                                                               : STATUS_BAD_REQUEST;
    if (status == STATUS_OK) {
        stay_admit(deed->place->stay, patient, true_member(deed->action, "paced"));
        json_decref(deed->encounter);
        deed->encounter = json_incref(deed->place->stay->encounter);
    }
    json_decref(patient);
    return status;
}

int deed_discharge(struct deed *deed)
{
    stay_leave(deed->place->stay, deed->by, false);
    return STATUS_OK;
}

int deed_standby(struct deed *deed)
{
    stay_leave(deed->place->stay, deed->by, true);
    return STATUS_OK;
}

static void move_in(struct place *place, struct stay *stay)
{
    place->stay = stay;
    stay->place = place;
    double ahead_s = monitor_now_s(stay->bed) - place->replay.now_s;
    if (place->on_replay_clock && ahead_s > 0) {
        place->replay.shift_s += ahead_s;
        place->replay.now_s += ahead_s;
    }
    stay_changed(stay);
}

int deed_move(struct deed *deed)
{
    const char *name = text_member(deed->action, "to");
    if (!name)
        return REFUSE(deed, STATUS_BAD_REQUEST, "'to' must name a bed");
    struct place *from = deed->place, *to = ward_place_named(deed->ward, name);
    if (!to)
        return REFUSE(deed, STATUS_NOT_FOUND, "there is no such bed to move to");
    if (to == from)
        return REFUSE(deed, STATUS_CONFLICT, "the patient is in bed %s already", name);
    if (json_is_object(json_object_get(to->stay->encounter, "patient")))
        return REFUSE(deed, STATUS_CONFLICT, "bed %s has a patient. Discharge or move that one first", name);
    if (to->on_replay_clock != from->on_replay_clock)
        return REFUSE(deed, STATUS_CONFLICT, "only one of the two beds is on the replay clock");
    struct stay *patient = from->stay, *nobody = to->stay;
    stay_leave(nobody, deed->by, false);
    place_flush_waves(from);
    move_in(to, patient);
    move_in(from, nobody);
    outlet_restate_alerts(deed->ward->outlet, from->bed, to->bed, 0);
    devices_introduce(to);
    devices_introduce(from);
    monitor_standby(nobody->bed, deed->by);
    return STATUS_OK;
}

int deed_relearn(struct deed *deed)
{
    monitor_relearn(deed->place->stay->bed);
    return STATUS_OK;
}

int deed_limits(struct deed *deed)
{
    struct stay *stay = deed->place->stay;
    struct alarm_limits limits;
    json_t *own = entry_limits(json_object_get(stay->encounter, "limits"), json_object_get(deed->action, "limits"),
                               &deed->place->profile, &deed->error);
    if (!own || !stay_limits_with(stay, own, &limits, &deed->error)) {
        json_decref(own);
        return STATUS_BAD_REQUEST;
    }
    json_object_set_new(stay->encounter, "limits", own);
    stay_changed(stay);
    return STATUS_OK;
}

static void correct_followers(const struct deed *deed)
{
    for (size_t i = 0; i < deed->ward->place_count; i++) {
        struct stay *stay = deed->ward->places[i]->stay;
        json_t *followed = stay->encounter ? json_object_get(stay->encounter, "follows") : stay->expects;
        if (integer_member(followed, "encounter") == integer_member(deed->encounter, "encounter")) {
            json_object_update_existing(followed, deed->encounter);
            stay_changed(stay);
        }
    }
}

static void announce_identity(const struct deed *deed)
{
    if (deed->place) {
        stay_changed(deed->place->stay);
        return;
    }
    json_object_set_new(deed->encounter, "t", json_time(clock_unix_s()));
    outlet_object(deed->ward->outlet, deed->encounter);
    correct_followers(deed);
}

int deed_identify(struct deed *deed)
{
    const json_t *action = deed->action, *follows = json_object_get(deed->encounter, "follows");
    if (!entry_is_flag(action, "paced", &deed->error) || !entry_is_flag(action, "same_patient", &deed->error))
        return STATUS_BAD_REQUEST;
    bool same = true_member(action, "same_patient");
    if (same && !json_is_object(follows))
        return REFUSE(deed, STATUS_CONFLICT, "this encounter follows no other, or that has been answered");
    const json_t *before = same ? follows : deed->encounter;
    bool named_now = json_object_get(action, "patient");
    json_t *patient = entry_patient(json_object_get(named_now ? action : before, "patient"), &deed->error);
    int status = !patient ? STATUS_BAD_REQUEST : named_now || same ? check_not_elsewhere(deed, patient) : STATUS_OK;
    if (status == STATUS_OK) {
        bool paced = true_member(json_object_get(action, "paced") ? action : before, "paced");
        json_object_set(deed->encounter, "patient", patient);
        json_object_set_new(deed->encounter, "paced", json_boolean(paced));
        if (json_is_object(patient) || json_object_get(action, "same_patient"))
            json_object_set_new(deed->encounter, "follows", json_null());
        announce_identity(deed);
    }
    json_decref(patient);
    return status;
}

int deed_note(struct deed *deed)
{
    double last_s = deed->place ? place_unix_s(deed->place) : number_member(deed->encounter, "end");
    const json_t *given = json_object_get(deed->action, "t");
    double t_s = given && !json_is_null(given) ? number_member(deed->action, "t") : last_s;
    if (!(t_s >= number_member(deed->encounter, "start") - NOTE_MARGIN_S && t_s <= last_s + NOTE_MARGIN_S))
        return REFUSE(deed, STATUS_BAD_REQUEST, "'t' must be a Unix time within an hour of the encounter");
    json_t *note = entry_note(deed->action, &deed->error);
    if (!note)
        return STATUS_BAD_REQUEST;
    struct outlet *outlet = deed->ward->outlet;
    json_t *event = must_have(json_pack("{s:s, s:o, s:O, s:O, s:I, s:s}", "type", "note", "t", json_time(t_s), "bed",
                                        json_object_get(deed->encounter, "bed"), "encounter",
                                        json_object_get(deed->encounter, "encounter"), "id",
                                        (json_int_t)timebase_next_id(&outlet->timebase), "by", deed->by));
    json_object_update_new(event, note);
    outlet_object(outlet, event);
    json_decref(event);
    return STATUS_OK;
}
