/* The bed's own events: numbers, totals and gaps. */
#include "monitor/monitor_private.h"

#include <math.h>

static const char *state_name(const struct signal_status *signal)
{
    static const char *const NAMES[] = {
        [SIGNAL_NONE] = NULL,     [SIGNAL_STARTING] = "learning", [SIGNAL_GOOD] = "good",
        [SIGNAL_POOR] = "poor",   [SIGNAL_FLAT] = "flat",         [SIGNAL_FIBRILLATION] = "flat",
        [SIGNAL_MISSING] = "off", [SIGNAL_OFF] = "off",           [SIGNAL_LOST] = "lost",
    };
    return signal->state == SIGNAL_GOOD && signal->has_wave && signal->wave.learning ? "learning"
                                                                                     : NAMES[signal->state];
}

void report_numbers(struct monitor *monitor)
{
    const struct alarm_system *alarms = &monitor->alarms;
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    const struct signal_status *lead = &alarms->signals[alarms->lead];
    double now_s = alarms_now_s(alarms);
    bool counting = lead->state == SIGNAL_GOOD && lead->has_wave && !lead->wave.learning && !monitor->occupancy.vacant;
    bool both = ecg->state == SIGNAL_GOOD && ppg->state == SIGNAL_GOOD;
    struct numbers numbers = {
        .spo2_percent = ppg->spo2_percent,
        .perfusion_percent = ppg->perfusion_percent,
        .vpbs_per_minute = counting ? (float)alarms->counts.vpbs_last_minute : NAN,
        .vpb_source = alarms->lead,
        .transit_ms = both ? rhythm_transit_ms(monitor->rhythm, now_s) : NAN,
    };
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct signal_status *signal = &alarms->signals[source];
        numbers.rate_bpm[source] = signal->rate_bpm;
        numbers.state[source] = state_name(signal);
        numbers.quality[source] = signal_is_connected(signal) ? signal->wave.quality : NAN;
    }
    monitor_emit(monitor, &(struct event){EVENT_NUMBERS, now_s, .numbers = &numbers});
}

void report_totals(struct monitor *monitor)
{
    const struct beat_counts *counts = &monitor->alarms.counts;
    struct totals totals = {counts->beats, counts->vpbs, counts->monitored_s, rhythm_burden(monitor->rhythm)};
    monitor_emit(monitor, &(struct event){EVENT_TOTALS, alarms_now_s(&monitor->alarms), .totals = &totals});
}

void report_gap(struct monitor *monitor, const struct gap *gap)
{
    monitor_emit(monitor, &(struct event){EVENT_GAP, isnan(gap->end_s) ? gap->start_s : gap->end_s, .gap = gap});
}

void end_gap(struct monitor_input *input, double end_s)
{
    if (!input->gap.cause)
        return;
    input->gap.end_s = fmax(end_s, input->gap.start_s);
    report_gap(input->monitor, &input->gap);
    input->gap.cause = NULL;
}

void follow_gap(struct monitor_input *input)
{
    static const char *const CAUSES[SIGNAL_LOST + 1] = {[SIGNAL_POOR] = "noise",
                                                        [SIGNAL_MISSING] = "missing",
                                                        [SIGNAL_OFF] = "sensor-off",
                                                        [SIGNAL_LOST] = "device-lost"};
    const struct signal_status *signal = &input->monitor->alarms.signals[input->source];
    if (CAUSES[signal->state] == input->gap.cause || input->monitor->occupancy.vacant)
        return;
    end_gap(input, signal->since_s);
    input->gap = (struct gap){input->source, fmax(signal->since_s, input->gap.end_s), NAN, CAUSES[signal->state]};
    if (input->gap.cause)
        report_gap(input->monitor, &input->gap);
}

void report_encounter_end(struct monitor *monitor)
{
    double now_s = alarms_now_s(&monitor->alarms);
    for (int source = 0; source < SOURCE_COUNT; source++)
        end_gap(&monitor->inputs[source], now_s);
    if (monitor->occupancy.vacant || !monitor_has_source(monitor))
        return;
    rhythm_finish(monitor->rhythm, now_s);
    report_totals(monitor);
}
