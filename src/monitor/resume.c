/* Takes an encounter up again after a restart, from its stored events. */
#include "monitor/monitor_private.h"

#include <math.h>
#include <string.h>

static double number_of(const json_t *event, const char *key)
{
    return json_number_value(json_object_get(event, key));
}

void monitor_resume(struct monitor *monitor, const json_t *event, double clock_offset_s)
{
    const char *type = json_string_value(json_object_get(event, "type"));
    struct alert alert;
    if (!type)
        return;
    if (strcmp(type, event_type_name(EVENT_ALERT)) == 0) {
        if (alert_read(&alert, event, clock_offset_s))
            alerts_restore(&monitor->alarms.alerts, &alert);
        return;
    }
    if (strcmp(type, event_type_name(EVENT_TOTALS)) == 0) {
        struct beat_counts *counts = &monitor->alarms.counts;
        counts->beats = json_integer_value(json_object_get(event, "beats"));
        counts->vpbs = json_integer_value(json_object_get(event, "vpbs"));
        counts->monitored_s = number_of(event, "monitored_s");
    }
    rhythm_resume(monitor->rhythm, event, clock_offset_s);
}

void monitor_resumed(struct monitor *monitor, double last_signal_s)
{
    double now_s = alarms_now_s(&monitor->alarms);
    rhythm_resumed(monitor->rhythm, now_s);
    if (!(last_signal_s <= now_s))
        return;
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (monitor->alarms.signals[source].state != SIGNAL_NONE)
            report_gap(monitor, &(struct gap){source, last_signal_s, now_s, "restart"});
    monitor->occupancy.last_signal_s = last_signal_s;
    if (monitor->sink.new_patient && now_s - last_signal_s >= monitor->alarms.limits.value[LIMIT_NEW_PATIENT_AFTER_S])
        monitor->occupancy.vacant = true;
    else /* The heart may have stopped meanwhile. */
        monitor->alarms.last_pulse_s = now_s;
}
