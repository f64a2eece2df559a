/* Taking an encounter up again after a restart, when the wall clock may be wrong. */
#include "encounter/bed_private.h"

/* A smaller step is drift that built up slowly, so it holds for the whole encounter. */
static const double LEAST_BOOT_ERROR_S = 60;
/* A device's first samples may be dated this long before the restart. */
static const double EARLY_SAMPLES_S = 0.5;

static void restore_alert(struct bed *bed, const struct stored_alert *stored, double redated_s)
{
    const struct encounter *encounter = &bed->occupant.encounter;
    struct alert_manager *alerts = monitor_alerts(bed->occupant.monitor);
    struct closure closure = {CLOSED_BY_RESTART, NULL, bed_now_s(bed)};
    struct alert alert = stored->alert;
    bool own = encounter->id && alert.encounter == encounter->id;
    bool same_treatment = encounter->id && stored->owner.treatment == encounter->treatment;
    alert_shift_times(&alert, (own ? redated_s : 0) - bed->unix_offset_s);
    alert.change = ALERT_UPDATED;
    if (alert.condition == CONDITION_COUNT) {
        alert_close(&alert, &closure);
        bed_emit_alert(bed, &alert, closure.t_s);
    } else if (same_treatment && !alert.closed_by.cause && (own || alert_is_active(&alert)) &&
               !alerts_open(alerts, alert.condition)) {
        alerts_restore(alerts, &alert);
        bed_emit_alert(bed, alerts_open(alerts, alert.condition), closure.t_s);
    } else {
        if (!own && stored->owner.id) /* so that the links know whose alert it is */
            bed_emit_encounter(bed, &stored->owner);
        held_add(bed, alert, stored->owner.treatment, !same_treatment, &closure);
    }
}

static void restore_encounter(struct bed *bed, const struct stored_bed *stored)
{
    struct occupant *occupant = &bed->occupant;
    double now_s = bed_now_s(bed);
    double last_s = fmax(stored->last_signal_s, stored->encounter.start_s) - bed->unix_offset_s;
    /* If the wall clock is now behind the encounter's end, the encounter goes back so far that nothing overlaps. */
    double redated_s = last_s > now_s ? now_s - last_s - 2 * EARLY_SAMPLES_S : 0;
    last_s += redated_s;
    occupant->encounter = stored->encounter;
    occupant->encounter.start_s += redated_s;
    occupant->restart =
        (struct restart){true, now_s, last_s, redated_s, stored->own.totals, bed->sink.next_id(bed->sink.context)};
    bool was_seen = !isnan(stored->last_signal_s);
    occupant->first_signal_s = was_seen ? occupant->encounter.start_s - bed->unix_offset_s : NAN;
    occupant->last_signal_s = was_seen ? last_s : NAN;
    bed_enter(bed, was_seen ? BED_MONITORING : BED_WAITING, last_s);
    bed_emit_encounter(bed, &occupant->encounter);
    bed_emit_status(bed);
    bed_apply_settings(bed);
    monitor_restore_results(occupant->monitor, &stored->own, redated_s - bed->unix_offset_s);
    bed_request_teaching(bed, true);
    if (stored->others.tachogram_count || stored->others.totals.beats)
        bed_set_other_encounters(bed, &stored->others);
}

void bed_restore(struct bed *bed, const struct stored_bed *stored)
{
    struct occupant *occupant = &bed->occupant;
    if (stored->encounter.id)
        restore_encounter(bed, stored);
    else
        bed_go_to_standby(bed, &stored->expects);
    for (size_t i = 0; i < stored->alert_count; i++)
        restore_alert(bed, &stored->alerts[i], occupant->restart.redated_s);
    if (!stored->encounter.id)
        return;
    monitor_note_restart(occupant->monitor, occupant->restart.last_signal_s);
    bed_check_absence(bed, bed_now_s(bed));
    if (bed->state == BED_MONITORING) /* the heart may have stopped meanwhile */
        monitor_expect_pulse(occupant->monitor);
}

/* The monitor's clock does not step, so an alert keeps its Unix times by moving against the step. */
static void shift_alerts_before_restart(struct bed *bed, double shift_s)
{
    struct alert_manager *alerts = monitor_alerts(bed->occupant.monitor);
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        if (alerts_open(alerts, condition) && alerts->slots[condition].alert.id < bed->occupant.restart.first_id)
            alert_shift_times(&alerts->slots[condition].alert, shift_s);
}

/* The alerts that were raised since the restart are the new patient's. Those from before end with the old encounter. */
static void split_alerts(struct bed *bed, const struct encounter *old, const struct clock_step *step)
{
    struct alert_manager *alerts = monitor_alerts(bed->occupant.monitor);
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        if (alerts_open(alerts, condition) && alerts->slots[condition].alert.id >= step->first_id)
            alerts->slots[condition].alert.encounter = step->into;
    held_take_others_from_monitor(bed, old->treatment);
}

/* What the monitor has measured since the restart. Its tachograms are those of the last hour at most. */
static struct stored_results results_since_restart(struct bed *bed,
                                                   struct tachogram room[SOURCE_COUNT * TURBULENCE_WINDOW_VPBS])
{
    struct occupant *occupant = &bed->occupant;
    struct stored_results results = {monitor_totals(occupant->monitor), room, 0};
    totals_add(&results.totals, &occupant->restart.totals, -1);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct turbulence_window *window = rhythm_recent_tachograms(monitor_rhythm(occupant->monitor), source);
        for (int i = 0; i < window->count; i++)
            if (turbulence_window_at(window, i)->t_s >= occupant->restart.at_s)
                room[results.tachogram_count++] = *turbulence_window_at(window, i);
    }
    return results;
}

/* The daemon was down for so long that whoever has been monitored since may be somebody else. */
static void split_at_restart(struct bed *bed, struct clock_step *step, double since_s)
{
    struct occupant *occupant = &bed->occupant;
    struct occupant before = *occupant;
    struct tachogram room[SOURCE_COUNT * TURBULENCE_WINDOW_VPBS];
    struct stored_results results = results_since_restart(bed, room);
    struct encounter old = before.encounter;
    old.end_s = fmax(before.restart.last_signal_s + bed->unix_offset_s, old.start_s);

    *occupant = (struct occupant){.monitor = before.monitor};
    bed_begin_encounter(bed, (struct encounter){.follows = bed_patient_to_expect(&old, false)}, BED_MONITORING,
                        since_s);
    occupant->last_signal_s = before.last_signal_s;
    step->into = occupant->encounter.id;
    bed_emit(bed, (struct event){EVENT_CLOCK_STEP, bed_now_s(bed), .encounter = old.id, .clock_step = step});
    bed_emit(bed, (struct event){EVENT_TOTALS, before.restart.last_signal_s, .encounter = old.id,
                                 .totals = &(struct totals_event){before.restart.totals, before.restart.totals}});
    split_alerts(bed, &old, step);
    bed_emit_encounter(bed, &old);
    monitor_restore_results(occupant->monitor, &results, 0);
}

/* The clock was wrong from the restart on. What was recorded before keeps its date, as far as it then lies before the
 * restart, and what was recorded since moves by the step. */
static void step_since_restart(struct bed *bed, double step_s)
{
    struct occupant *occupant = &bed->occupant;
    struct restart *restart = &occupant->restart;
    double apparent_downtime_s = restart->at_s - restart->last_signal_s;
    double since_s = restart->at_s - fmin(EARLY_SAMPLES_S, apparent_downtime_s / 2);
    double downtime_s = apparent_downtime_s + restart->redated_s + step_s;
    double earlier_part_moves_s = fmin(0, downtime_s) - restart->redated_s;
    struct clock_step step = {since_s + bed->unix_offset_s - step_s + earlier_part_moves_s,
                              step_s - earlier_part_moves_s, occupant->encounter.id, restart->first_id};

    bool seen_since = occupant->last_signal_s >= restart->at_s;
    restart->redated_s += earlier_part_moves_s;
    restart->last_signal_s -= step.shift_s;
    occupant->first_signal_s -= step.shift_s;
    occupant->encounter.start_s += earlier_part_moves_s;
    shift_alerts_before_restart(bed, -step.shift_s);
    bed_emit_encounter(bed, &occupant->encounter);
    if (seen_since && downtime_s >= bed->profile.limits.value[LIMIT_NEW_PATIENT_AFTER_S]) {
        split_at_restart(bed, &step, since_s);
        return;
    }
    bed_emit(bed, (struct event){EVENT_CLOCK_STEP, bed_now_s(bed), .encounter = step.into, .clock_step = &step});
    if (!seen_since) {
        occupant->last_signal_s -= step.shift_s;
        bed->state_since_s -= step.shift_s;
        bed_check_absence(bed, bed_now_s(bed));
    }
}

void bed_clock_stepped(struct bed *bed, double step_s)
{
    struct occupant *occupant = &bed->occupant;
    bed->unix_offset_s += step_s;
    occupant->audio_pause.t_s += step_s;
    occupant->audio_pause.until_s += step_s;
    for (struct held_alert *held = bed->held; held; held = held->next)
        alert_shift_times(&held->alert, -step_s); /* an encounter that has ended keeps its dates */
    if (occupant->restart.happened && fabs(step_s) >= LEAST_BOOT_ERROR_S) {
        step_since_restart(bed, step_s);
    } else if (bed->state != BED_STANDBY) {
        occupant->encounter.start_s += step_s;
        bed_emit_encounter(bed, &occupant->encounter);
    }
    bed_emit_status(bed);
    bed_restate_alerts(bed);
}
