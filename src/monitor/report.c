/* The monitor's own events: numbers, totals and gaps. */
#include "monitor/monitor_private.h"

static enum shown_state shown_state(const struct signal_status *signal)
{
    static const enum shown_state STATES[] = {
        [SIGNAL_NONE] = SHOWN_NO_SOURCE, [SIGNAL_STARTING] = SHOWN_LEARNING, [SIGNAL_GOOD] = SHOWN_GOOD,
        [SIGNAL_POOR] = SHOWN_POOR,      [SIGNAL_FLAT] = SHOWN_FLAT,         [SIGNAL_FIBRILLATION] = SHOWN_FLAT,
        [SIGNAL_MISSING] = SHOWN_OFF,    [SIGNAL_OFF] = SHOWN_OFF,           [SIGNAL_LOST] = SHOWN_LOST,
    };
    bool learning = signal->state == SIGNAL_GOOD && signal->has_wave && signal->wave.learning;
    return learning ? SHOWN_LEARNING : STATES[signal->state];
}

static void measure(const struct monitor *monitor, float value[MEASUREMENT_COUNT])
{
    const struct alarm_system *alarms = &monitor->alarms;
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG], *ppg = &alarms->signals[SOURCE_PPG];
    const struct signal_status *lead = &alarms->signals[alarms->lead];
    value[MEASUREMENT_HEART_RATE] = ecg->rate_bpm;
    value[MEASUREMENT_PULSE_RATE] = ppg->rate_bpm;
    value[MEASUREMENT_SPO2] = ppg->spo2_percent;
    value[MEASUREMENT_PERFUSION] = ppg->perfusion_percent;
    if (lead->state == SIGNAL_GOOD && lead->has_wave && !lead->wave.learning && monitor->mode == MONITOR_RECORDING)
        value[MEASUREMENT_VPB_RATE] = (float)alarms->counts.vpbs_last_minute;
    if (ecg->state == SIGNAL_GOOD && ppg->state == SIGNAL_GOOD)
        value[MEASUREMENT_TRANSIT_TIME] = rhythm_transit_ms(monitor->rhythm, alarms_now_s(alarms));
}

void report_numbers(struct monitor *monitor)
{
    struct numbers numbers = {.vpb_source = monitor->alarms.lead};
    for (enum measurement i = 0; i < MEASUREMENT_COUNT; i++)
        numbers.value[i] = NAN;
    /* The first values of whoever comes next must not be shown or stored under the absent patient's name. */
    if (monitor->mode != MONITOR_NOBODY_THERE)
        measure(monitor, numbers.value);
    if (!isnan(numbers.value[MEASUREMENT_VPB_RATE]))
        numbers.premature = alarms_premature_beats(&monitor->alarms);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct signal_status *signal = &monitor->alarms.signals[source];
        numbers.state[source] = shown_state(signal);
        numbers.quality[source] = signal_is_connected(signal) ? signal->wave.quality : NAN;
    }
    monitor_emit(monitor, &(struct event){EVENT_NUMBERS, alarms_now_s(&monitor->alarms), .numbers = &numbers});
}

void report_totals(struct monitor *monitor)
{
    struct totals_event totals = monitor_all_totals(monitor);
    monitor_emit(monitor, &(struct event){EVENT_TOTALS, alarms_now_s(&monitor->alarms), .totals = &totals});
}

void report_gap(struct monitor *monitor, enum source source, const struct gap *gap)
{
    monitor_emit(monitor,
                 &(struct event){EVENT_GAP, isnan(gap->end_s) ? gap->start_s : gap->end_s, source, .gap = gap});
}

void end_gap(struct monitor_input *input, double end_s)
{
    if (!input->gap.cause)
        return;
    input->gap.end_s = fmax(end_s, input->gap.start_s);
    report_gap(input->monitor, input->source, &input->gap);
    input->gap.cause = GAP_NONE;
}

void follow_gap(struct monitor_input *input)
{
    static const enum gap_cause CAUSES[SIGNAL_LOST + 1] = {[SIGNAL_POOR] = GAP_NOISE,
                                                           [SIGNAL_MISSING] = GAP_MISSING,
                                                           [SIGNAL_OFF] = GAP_SENSOR_OFF,
                                                           [SIGNAL_LOST] = GAP_DEVICE_LOST};
    const struct signal_status *signal = &input->monitor->alarms.signals[input->source];
    if (CAUSES[signal->state] == input->gap.cause || input->monitor->mode != MONITOR_RECORDING)
        return;
    end_gap(input, signal->since_s);
    input->gap = (struct gap){fmax(signal->since_s, input->gap.end_s), NAN, CAUSES[signal->state]};
    if (input->gap.cause)
        report_gap(input->monitor, input->source, &input->gap);
}

void monitor_emit_last_results(struct monitor *monitor)
{
    double now_s = alarms_now_s(&monitor->alarms);
    for (int source = 0; source < SOURCE_COUNT; source++)
        end_gap(&monitor->inputs[source], now_s);
    if (monitor->mode != MONITOR_RECORDING || !monitor_has_source(monitor))
        return;
    rhythm_finish(monitor->rhythm, now_s);
    report_teaching(monitor);
    report_totals(monitor);
}
