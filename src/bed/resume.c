/* Takes an encounter up again after a restart, from its stored events. */
#include "bed/state.h"

#include <math.h>
#include <string.h>

static double number_of(const json_t *event, const char *key)
{
    return json_number_value(json_object_get(event, key));
}

void bed_resume(struct bed *bed, const json_t *event, double clock_offset_s)
{
    const char *type = json_string_value(json_object_get(event, "type"));
    struct alert alert;
    if (!type)
        return;
    if (strcmp(type, event_type_name(EVENT_ALERT)) == 0) {
        if (alert_read(&alert, event, clock_offset_s))
            board_restore(&bed->monitor.board, &alert);
        return;
    }
    if (strcmp(type, event_type_name(EVENT_TOTALS)) == 0) {
        struct tally *tally = &bed->monitor.tally;
        tally->beats = json_integer_value(json_object_get(event, "beats"));
        tally->vpbs = json_integer_value(json_object_get(event, "vpbs"));
        tally->monitored_s = number_of(event, "monitored_s");
    }
    rhythm_resume(bed->rhythm, event, clock_offset_s);
}

void bed_resumed(struct bed *bed, double last_signal_s)
{
    double now_s = monitor_now_s(&bed->monitor);
    rhythm_resumed(bed->rhythm, now_s);
    if (!(last_signal_s <= now_s))
        return;
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (bed->monitor.views[source].state != SIGNAL_NONE)
            report_gap(bed, &(struct gap){source, last_signal_s, now_s, "restart"});
    bed->occupancy.last_signal_s = last_signal_s;
    if (bed->sink.new_patient && now_s - last_signal_s >= bed->monitor.limits.value[LIMIT_NEW_PATIENT_AFTER_S])
        bed->occupancy.vacant = true;
    else /* The heart may have stopped meanwhile. */
        bed->monitor.last_pulse_s = now_s;
}
