/* A patient goes from one bed to another. */
#include "encounter/bed_private.h"

/* Staff may connect the new bed's sensors this long before the last of the old ones is off. */
static const double SENSORS_OVERLAP_S = 60;
/* A patient who was seen this recently is still there. */
static const double STILL_THERE_S = 5;

static bool has_unanswered_patient_alert(const struct bed *bed)
{
    const struct alert_manager *alerts = monitor_alerts(bed->occupant.monitor);
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        const struct alert *alert = alerts_open(alerts, condition);
        if (alert && alert->class == CLASS_PHYSIOLOGICAL && !alert_is_answered(alert))
            return true;
    }
    return false;
}

enum move_target bed_move_target(const struct bed *from, const struct bed *to)
{
    const struct occupant *moving = &from->occupant, *there = &to->occupant;
    if (patient_is_known(&there->encounter.patient))
        return TARGET_NAMED;
    if (to->state != BED_MONITORING && !has_unanswered_patient_alert(to))
        return to->expects.encounter || there->encounter.follows.encounter ? TARGET_EXPECTS : TARGET_FREE;
    bool seen_in_both = bed_now_s(from) - moving->last_signal_s < STILL_THERE_S ||
                        moving->last_signal_s - there->first_signal_s > SENSORS_OVERLAP_S;
    return seen_in_both || to->state == BED_ABSENT ? TARGET_SOMEBODY_ELSE : TARGET_LIKELY_SAME;
}

/* The monitor goes with the patient, and starts to learn the target's devices. */
static void move_monitor(struct bed *from, struct bed *to, const struct closure *closure)
{
    bed_end_encounter(to, bed_last_seen_s(to), closure);
    monitor_set_mode(to->occupant.monitor, MONITOR_STANDBY);
    struct occupant nobody = to->occupant;
    to->occupant = from->occupant;
    from->occupant = nobody;
    to->expects = (struct earlier_patient){0};
    bed_enter(to, BED_WAITING, bed_now_s(to));
    bed_emit_encounter(to, &to->occupant.encounter);
    bed_emit_status(to);
    bed_connect_monitor(to);
    bed_connect_monitor(from);
    bed_apply_settings(to);
    monitor_restate_results(to->occupant.monitor);
}

/* The patient is on the target's monitor already, so that one goes on, under the moving encounter. */
static struct encounter_change join_monitor(struct bed *from, struct bed *to, const struct closure *closure)
{
    struct occupant *moving = &from->occupant, *there = &to->occupant;
    monitor_emit_last_results(moving->monitor);
    monitor_emit_last_results(there->monitor);
    held_take_from_monitor(from, 0, moving->encounter.treatment, false, closure);

    struct encounter unnamed = there->encounter;
    struct earlier_patient as_earlier = encounter_as_earlier(&moving->encounter);
    encounter_join(&unnamed, &as_earlier);
    unnamed.end_s = fmax(fmin(there->last_signal_s, closure->t_s) + to->unix_offset_s, unnamed.start_s);
    bed_emit_encounter(to, &unnamed);
    struct encounter_change change = {unnamed, there->encounter.treatment, .joined = true};
    held_follow_change(to, &change);

    there->encounter = moving->encounter;
    there->encounter.flags = unnamed.flags;
    there->encounter.limits = unnamed.limits;
    there->first_signal_s = fmin(there->first_signal_s, moving->first_signal_s);
    there->teaching = moving->teaching;
    there->restart = (struct restart){0};
    there->needs_other_encounters = true;
    bed_enter(to, to->state == BED_MONITORING ? BED_MONITORING : BED_WAITING, bed_now_s(to));
    bed_emit_encounter(to, &there->encounter);
    bed_emit_status(to);
    bed_apply_settings(to);
    monitor_copy_results(there->monitor, moving->monitor);
    *moving = (struct occupant){.monitor = moving->monitor};
    return change;
}

struct encounter_change bed_move(struct bed *from, struct bed *to, bool same_patient, const char *user)
{
    monitor_flush(from->occupant.monitor);
    bool joins = same_patient && to->state != BED_STANDBY;
    if (!joins && to->state != BED_STANDBY)
        monitor_flush(to->occupant.monitor);
    struct closure closure = {CLOSED_BY_MOVE, user, bed_now_s(to)};
    struct encounter_change change = {0};
    if (joins)
        change = join_monitor(from, to, &closure);
    else
        move_monitor(from, to, &closure);
    held_move(from, to, to->occupant.encounter.treatment);
    bed_go_to_standby(from, &(struct earlier_patient){0});
    held_update_marks(to);
    bed_restate_alerts(to);
    return change;
}
