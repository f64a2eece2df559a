/* How encounters begin and end: by admit, discharge and standby, and by a signal that comes or stays away. */
#include "encounter/bed_private.h"

/* A knock on an idle sensor does not last this long. */
static const double HEARTBEAT_LASTS_S = 2;
/* After standby is chosen, staff have this long to take the sensors off. */
static const double UNHOOKING_S = 120;
/* The sensors are off once their signal has been gone this long, and the next signal wakes the bed at once. */
static const double UNHOOKED_S = 15;
/* A named patient may be connected this long after the admit or move. Later, the signal may be anybody's. */
static const double NAMED_PATIENT_WAITS_S = 2 * 3600;

void bed_enter(struct bed *bed, enum bed_state state, double now_s)
{
    static const enum monitor_mode MODES[] = {[BED_STANDBY] = MONITOR_STANDBY,
                                              [BED_WAITING] = MONITOR_RECORDING,
                                              [BED_MONITORING] = MONITOR_RECORDING,
                                              [BED_ABSENT] = MONITOR_NOBODY_THERE};
    bed->state = state;
    bed->state_since_s = now_s;
    bed->ignore_until_s = -INFINITY;
    monitor_set_mode(bed->occupant.monitor, MODES[state]);
}

struct encounter bed_end_encounter(struct bed *bed, double end_s, const struct closure *closure)
{
    struct occupant *occupant = &bed->occupant;
    struct encounter ended = occupant->encounter;
    if (!ended.id)
        return ended;
    monitor_emit_last_results(occupant->monitor);
    /* Whoever sends a patient away knows of their alerts. Anyone else may not, so those stay to be answered. */
    if (closure->cause == CLOSED_BY_DISCHARGE || closure->cause == CLOSED_BY_STANDBY)
        bed_close_alerts(bed, ended.treatment, closure);
    else
        held_take_from_monitor(bed, 0, ended.treatment, true, closure);
    ended.end_s = fmax(end_s + bed->unix_offset_s, ended.start_s);
    bed_emit_encounter(bed, &ended);
    *occupant = (struct occupant){.monitor = occupant->monitor};
    return ended;
}

void bed_begin_encounter(struct bed *bed, struct encounter entered, enum bed_state state, double start_s)
{
    struct occupant *occupant = &bed->occupant;
    monitor_forget_results(occupant->monitor);
    monitor_discard_teaching(occupant->monitor);
    entered.id = entered.treatment = bed->sink.next_id(bed->sink.context);
    entered.start_s = start_s + bed->unix_offset_s;
    entered.end_s = NAN;
    entered.identified_s = patient_is_known(&entered.patient) ? entered.start_s : NAN;
    occupant->encounter = entered;
    occupant->first_signal_s = occupant->last_signal_s = state == BED_MONITORING ? start_s : NAN;
    if (entered.patient.id[0])
        bed_request_teaching(bed, false);
    bed->expects = (struct earlier_patient){0};
    bed_enter(bed, state, start_s);
    bed_emit_encounter(bed, &entered);
    bed_emit_status(bed);
    bed_apply_settings(bed);
    held_update_marks(bed);
}

/* The labels that are still due belong to the last patient, so they are dropped with the results. */
static void relearn_for_new_patient(struct bed *bed)
{
    monitor_set_mode(bed->occupant.monitor, MONITOR_NOBODY_THERE);
    monitor_relearn(bed->occupant.monitor);
}

void bed_admit(struct bed *bed, const struct patient *patient, struct patient_flags flags, const char *user)
{
    if (bed->state != BED_STANDBY)
        monitor_flush(bed->occupant.monitor);
    struct closure closure = {CLOSED_BY_ADMIT, user, bed_now_s(bed)};
    bed_end_encounter(bed, bed_last_seen_s(bed), &closure);
    relearn_for_new_patient(bed);
    bed_begin_encounter(bed, (struct encounter){.patient = *patient, .flags = flags}, BED_WAITING, closure.t_s);
}

void bed_go_to_standby(struct bed *bed, const struct earlier_patient *expects)
{
    double now_s = bed_now_s(bed), ignore_until_s = bed->ignore_until_s;
    if (bed->state != BED_STANDBY)
        ignore_until_s = now_s - bed->heartbeat_since_s >= HEARTBEAT_LASTS_S ? now_s + UNHOOKING_S : -INFINITY;
    bed->expects = *expects;
    bed_enter(bed, BED_STANDBY, now_s);
    bed->ignore_until_s = ignore_until_s;
    bed_emit_status(bed);
    bed_apply_settings(bed);
    held_update_marks(bed);
}

/* A question that is still unanswered passes on to the next encounter. Otherwise staff are asked only if there is
 * something to take over, or if they have said that the patient will be back. */
struct earlier_patient bed_patient_to_expect(const struct encounter *ended, bool announced)
{
    if (ended->follows.encounter)
        return ended->follows;
    bool worth_asking = announced || patient_is_known(&ended->patient) || encounter_has_own_settings(ended);
    return worth_asking ? encounter_as_earlier(ended) : (struct earlier_patient){0};
}

double bed_last_seen_s(const struct bed *bed)
{
    bool gone = bed->state == BED_ABSENT && !isnan(bed->occupant.last_signal_s);
    return gone ? bed->occupant.last_signal_s : bed_now_s(bed);
}

static void leave(struct bed *bed, enum close_cause cause, const char *user)
{
    struct earlier_patient expects = bed->expects;
    if (bed->state != BED_STANDBY) {
        monitor_flush(bed->occupant.monitor);
        bool was_seen = !isnan(bed->occupant.last_signal_s);
        struct closure closure = {cause, user, bed_now_s(bed)};
        struct encounter ended = bed_end_encounter(bed, bed_last_seen_s(bed), &closure);
        expects = bed_patient_to_expect(&ended, was_seen);
    }
    bed_go_to_standby(bed, cause == CLOSED_BY_STANDBY ? &expects : &(struct earlier_patient){0});
}

void bed_discharge(struct bed *bed, const char *user)
{
    leave(bed, CLOSED_BY_DISCHARGE, user);
}

void bed_standby(struct bed *bed, const char *user)
{
    leave(bed, CLOSED_BY_STANDBY, user);
}

/* A sensor cannot tell who wears it, so the new encounter has no name until staff answer. */
static void somebody_arrives(struct bed *bed, double now_s)
{
    struct encounter entered = {.follows = bed->expects};
    if (bed->state == BED_ABSENT) {
        struct closure closure = {CLOSED_BY_NEW_PATIENT, NULL, now_s};
        struct encounter ended = bed_end_encounter(bed, fmin(bed_last_seen_s(bed), now_s), &closure);
        entered.follows = bed_patient_to_expect(&ended, false);
    }
    relearn_for_new_patient(bed);
    bed_begin_encounter(bed, entered, BED_MONITORING, now_s);
}

static void note_patient(struct bed *bed, double now_s)
{
    struct occupant *occupant = &bed->occupant;
    if (bed->state == BED_STANDBY || bed->state == BED_ABSENT) {
        somebody_arrives(bed, now_s);
        return;
    }
    if (bed->state == BED_WAITING)
        bed_enter(bed, BED_MONITORING, now_s);
    occupant->first_signal_s = fmin(occupant->first_signal_s, now_s);
    occupant->last_signal_s = now_s;
}

void bed_check_absence(struct bed *bed, double now_s)
{
    double longest_s = bed->profile.limits.value[LIMIT_NEW_PATIENT_AFTER_S];
    if (bed->state == BED_WAITING && patient_is_known(&bed->occupant.encounter.patient))
        longest_s = fmax(longest_s, NAMED_PATIENT_WAITS_S);
    double since_s = bed->state == BED_WAITING ? bed->state_since_s : bed->occupant.last_signal_s;
    if ((bed->state != BED_WAITING && bed->state != BED_MONITORING) || now_s - since_s < longest_s)
        return;
    monitor_emit_last_results(bed->occupant.monitor);
    bed_enter(bed, BED_ABSENT, now_s);
    monitor_relearn(bed->occupant.monitor);
    bed_emit_status(bed);
}

void bed_follow_sign(void *context, enum patient_sign sign, double now_s)
{
    struct bed *bed = context;
    held_escalate(bed, now_s);
    if (sign != SIGN_NONE) {
        bed->heartbeat_since_s = fmin(bed->heartbeat_since_s, now_s);
        bed->last_sign_s = now_s;
    } else {
        bed->heartbeat_since_s = NAN;
        if (now_s - bed->last_sign_s >= UNHOOKED_S)
            bed->ignore_until_s = -INFINITY;
    }
    /* After a long silence, as when the daemon was frozen, the first sign must not be taken for the same patient's. */
    bed_check_absence(bed, now_s);
    bool lasts = now_s - bed->heartbeat_since_s >= HEARTBEAT_LASTS_S && now_s >= bed->ignore_until_s;
    /* Even a brief sign ends the wait for a named patient, so that whoever comes much later is not taken for them. */
    if (lasts || sign == SIGN_EMERGENCY || (sign == SIGN_HEARTBEAT && bed->state == BED_WAITING))
        note_patient(bed, now_s);
}
