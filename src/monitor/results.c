/* Totals and turbulence across restarts, moves and the encounters of one treatment. */
#include "monitor/monitor_private.h"

struct totals_event monitor_all_totals(const struct monitor *monitor)
{
    const struct beat_counts *counts = &monitor->alarms.counts;
    struct af_burden burden = rhythm_burden(monitor->rhythm);
    struct totals_event totals = {
        .treatment = {counts->beats, counts->vpbs, counts->monitored_s, burden.af_s + monitor->other_encounters.af_s,
                      burden.known_s + monitor->other_encounters.rhythm_known_s, counts->premature}};
    totals.encounter = totals.treatment;
    totals_add(&totals.encounter, &monitor->other_encounters, -1);
    return totals;
}

struct totals monitor_totals(const struct monitor *monitor)
{
    return monitor_all_totals(monitor).encounter;
}

void monitor_restate_results(struct monitor *monitor)
{
    enum monitor_mode mode = monitor->mode;
    if (mode == MONITOR_STANDBY)
        return;
    monitor->mode = MONITOR_RECORDING; /* an absent patient's results are still shown */
    rhythm_emit_results(monitor->rhythm, alarms_now_s(&monitor->alarms));
    report_teaching(monitor);
    if (monitor->alarms.counts.beats)
        report_totals(monitor);
    monitor->mode = mode;
}

/* The alarms count the whole treatment, since the dialysis advisory compares with its start. */
static void set_totals(struct monitor *monitor, struct totals own, struct totals others)
{
    struct beat_counts *counts = &monitor->alarms.counts;
    monitor->other_encounters = others;
    counts->beats = own.beats + others.beats;
    counts->vpbs = own.vpbs + others.vpbs;
    counts->premature = own.premature;
    premature_counts_add(&counts->premature, &others.premature, 1);
    counts->monitored_s = own.monitored_s + others.monitored_s;
    monitor->alarms.dialysis = (struct dialysis){0};
    monitor_restate_results(monitor);
}

void monitor_forget_results(struct monitor *monitor)
{
    enum monitor_mode mode = monitor->mode;
    monitor->mode = MONITOR_STANDBY; /* what still waits in the queues must not be emitted */
    for (int source = 0; source < SOURCE_COUNT; source++) {
        input_deliver(&monitor->inputs[source], INT64_MAX);
        monitor->inputs[source].gap = (struct gap){.end_s = alarms_now_s(&monitor->alarms)};
    }
    alarms_forget(&monitor->alarms);
    rhythm_forget(monitor->rhythm, alarms_now_s(&monitor->alarms));
    monitor->other_encounters = (struct totals){0};
    monitor->mode = mode;
}

void monitor_restore_results(struct monitor *monitor, const struct stored_results *results, double shift_s)
{
    rhythm_restore(monitor->rhythm, results->tachograms, results->tachogram_count, shift_s,
                   (struct af_burden){results->totals.af_s, results->totals.rhythm_known_s});
    set_totals(monitor, results->totals, (struct totals){0});
}

void monitor_copy_results(struct monitor *monitor, struct monitor *from)
{
    struct teaching_event taught = teacher_latest(from);
    monitor_add_teaching(monitor, &taught, 0);
    rhythm_copy_results(monitor->rhythm, from->rhythm);
    set_totals(monitor, monitor_totals(from), (struct totals){0});
}

void monitor_set_other_encounters(struct monitor *monitor, const struct stored_results *results, double shift_s)
{
    rhythm_set_other_encounters(monitor->rhythm, results->tachograms, results->tachogram_count, shift_s);
    set_totals(monitor, monitor_totals(monitor), results->totals);
}

void monitor_note_restart(struct monitor *monitor, double last_signal_s)
{
    double now_s = alarms_now_s(&monitor->alarms);
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (monitor->alarms.signals[source].state != SIGNAL_NONE)
            report_gap(monitor, source, &(struct gap){fmin(last_signal_s, now_s), now_s, GAP_RESTART});
}

void monitor_expect_pulse(struct monitor *monitor)
{
    monitor->alarms.last_pulse_s = alarms_now_s(&monitor->alarms);
}
