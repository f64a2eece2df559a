#include "monitor/monitor_private.h"

#include "base/text.h"
#include "rhythm/turbulence.h"

#include <math.h>
#include <stdlib.h>

static void on_alert(void *context, const struct alert *alert)
{
    struct monitor *monitor = context;
    monitor_emit(monitor, &(struct event){EVENT_ALERT, alarms_now_s(&monitor->alarms), .alert = alert});
}

static int64_t next_alert_id(void *context)
{
    struct monitor *monitor = context;
    return monitor->sink.next_alert_id(monitor->sink.context);
}

static struct turbulence_verdict verdict_of(const struct turbulence *turbulence)
{
    enum presence blunted = turbulence->verdict == VERDICT_BLUNTED ? PRESENT : ABSENT;
    return (struct turbulence_verdict){turbulence->verdict == VERDICT_NONE ? UNKNOWN : blunted, turbulence->n,
                                       turbulence->to_percent, turbulence->ts_ms_per_beat};
}

static void on_finding(void *context, const struct finding *finding)
{
    static const enum presence AF[] = {[RHYTHM_UNKNOWN] = UNKNOWN, [RHYTHM_SINUS] = ABSENT, [RHYTHM_AF] = PRESENT};
    struct monitor *monitor = context;
    if (finding->type == FINDING_RHYTHM)
        monitor->alarms.af[finding->source] = AF[finding->rhythm];
    if (finding->type == FINDING_TURBULENCE)
        monitor->alarms.turbulence[finding->source] = verdict_of(&finding->turbulence->encounter);
    struct event event = event_of_finding(finding);
    if (monitor->mode == MONITOR_RECORDING)
        monitor_emit(monitor, &event);
}

struct monitor *monitor_new(const struct alarm_limits *limits, enum ppg_method method, const struct monitor_sink *sink,
                            double now_s)
{
    struct monitor *monitor = calloc(1, sizeof *monitor);
    if (!monitor)
        return NULL;
    monitor->rhythm = rhythm_new(&(struct rhythm_sink){monitor, on_finding});
    if (!monitor->rhythm) {
        free(monitor);
        return NULL;
    }
    monitor->sink = *sink;
    monitor->method = method;
    monitor->horizon_s = now_s;
    monitor->tick = tick_after(now_s) - 1;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        monitor->inputs[source].monitor = monitor;
        monitor->inputs[source].source = source;
        monitor->inputs[source].stamp = monitor->tick;
        monitor->inputs[source].reached_s = monitor->inputs[source].gap.end_s = -INFINITY;
        monitor->inputs[source].lethal_s = -INFINITY;
    }
    monitor_discard_teaching(monitor);
    rhythm_use_bias(monitor->rhythm, &monitor->teacher.teaching.bias);
    alarms_init(&monitor->alarms, limits, &(struct alert_sink){monitor, on_alert, next_alert_id}, now_s);
    return monitor;
}

void monitor_free(struct monitor *monitor)
{
    if (!monitor)
        return;
    monitor->mode = MONITOR_STANDBY; /* so that nothing is emitted */
    for (int source = 0; source < SOURCE_COUNT; source++)
        input_stop(&monitor->inputs[source]);
    rhythm_free(monitor->rhythm);
    free(monitor);
}

void monitor_set_sink(struct monitor *monitor, const struct monitor_sink *sink)
{
    monitor->sink = *sink;
}

bool monitor_attach(struct monitor *monitor, const struct signal_format *format, struct error *error)
{
    struct monitor_input *input = &monitor->inputs[format->source];
    if (!input_start(input, format, error))
        return false;
    signal_status_init(&monitor->alarms.signals[format->source], format->source, format->channels > 0,
                       monitor->horizon_s);
    return true;
}

void monitor_attach_unreadable(struct monitor *monitor, enum source source, const char *cause)
{
    input_stop(&monitor->inputs[source]);
    signal_status_init(&monitor->alarms.signals[source], source, true, monitor->horizon_s);
    monitor_device_lost(monitor, source, cause);
}

void monitor_detach(struct monitor *monitor, enum source source)
{
    input_stop(&monitor->inputs[source]);
    end_gap(&monitor->inputs[source], alarms_now_s(&monitor->alarms));
    alarms_detach(&monitor->alarms, source);
}

void monitor_reading(struct monitor *monitor, const struct device_reading *reading)
{
    struct monitor_input *input = &monitor->inputs[reading->source];
    if (monitor->alarms.signals[reading->source].state == SIGNAL_NONE)
        return;
    input->stamp = tick_after(reading->t_s);
    input_observe(input, SAW_READING)->reading = *reading;
    monitor_advance(monitor, reading->t_s);
}

void monitor_beat(struct monitor *monitor, const struct beat *beat)
{
    struct monitor_input *input = &monitor->inputs[beat->source];
    struct signal_status *signal = &monitor->alarms.signals[beat->source];
    monitor_advance(monitor, beat->t_s);
    if (signal->state == SIGNAL_NONE) {
        signal_status_init(signal, beat->source, true, beat->t_s);
        signal->is_beat_list = true;
    }
    input->stamp = tick_after(beat->t_s);
    input_beat(input, beat, beat->t_s);
    input_observe(input, SAW_STATUS)->status = (struct wave_status){
        .t_s = beat->t_s,
        .state = SIGNAL_GOOD,
        .since_s = signal->since_s,
        .searched_s = beat->t_s,
        .last_beat_s = beat->t_s,
        .last_good_beat_s = beat->t_s,
        .last_loss_s = -INFINITY,
        .quality = 1,
    };
}

void monitor_device_lost(struct monitor *monitor, enum source source, const char *cause)
{
    struct signal_status *signal = &monitor->alarms.signals[source];
    if (signal->state == SIGNAL_NONE || (!cause && !signal->lost))
        return;
    if (cause && !signal->lost)
        input_break(&monitor->inputs[source]);
    signal->lost = cause;
    if (cause)
        text_copy(signal->lost_cause, sizeof signal->lost_cause, cause);
    else
        signal->heard_s = monitor->horizon_s;
    if (monitor->mode != MONITOR_STANDBY)
        alarms_evaluate_devices(&monitor->alarms);
}

void monitor_flush(struct monitor *monitor)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        input_break(&monitor->inputs[source]);
    run_remaining_ticks(monitor);
}

void monitor_finish(struct monitor *monitor)
{
    monitor_flush(monitor);
    monitor_emit_last_results(monitor);
}

struct alert_manager *monitor_alerts(struct monitor *monitor)
{
    return &monitor->alarms.alerts;
}

void monitor_set_limits(struct monitor *monitor, const struct alarm_limits *limits)
{
    monitor->alarms.limits = *limits;
    alarms_apply_notices(&monitor->alarms);
}

void monitor_set_method(struct monitor *monitor, enum ppg_method method)
{
    struct monitor_input *input = &monitor->inputs[SOURCE_PPG];
    enum ppg_method earlier = monitor->method;
    struct signal_format format = input->format;
    struct error error;
    monitor->method = method;
    if (method != earlier && input->ppg && !input_start(input, &format, &error))
        monitor->method = earlier;
}

struct rhythm *monitor_rhythm(struct monitor *monitor)
{
    return monitor->rhythm;
}
