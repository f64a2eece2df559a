#include "alarm/alert.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

bool alert_is_open(const struct alert *alert)
{
    bool latched =
        alert->priority == PRIORITY_HIGH && isnan(alert->acknowledged_s) && !alert->replaced_by && !alert->ended_hidden;
    return isnan(alert->cleared_s) || latched;
}

void alert_write(const struct alert *alert, enum alert_change change, double clock_offset_s, struct json_writer *w)
{
    static const char *const CHANGES[] = {"raised", "cleared", "acknowledged", "escalated", "updated"};
    const struct condition_info *info = &CONDITIONS[alert->condition];
    jw_integer(w, "id", alert->id);
    jw_string(w, "kind", info->kind);
    jw_string(w, "state", CHANGES[change]);
    jw_string(w, "priority", priority_name(alert->priority));
    jw_string(w, "class", alert_class_name(info->class));
    jw_string(w, "source", condition_is_fault(alert->condition) ? NULL : source_name(alert->source));
    jw_string(w, "title", alert->title);
    jw_string(w, "reason", alert->reason);
    jw_number(w, "onset", alert->onset_s + clock_offset_s, 3);
    jw_number(w, "raised", alert->raised_s + clock_offset_s, 3);
    jw_number(w, "cleared", alert->cleared_s + clock_offset_s, 3);
    if (isnan(alert->acknowledged_s)) {
        jw_null(w, "acknowledged");
    } else {
        jw_object(w, "acknowledged");
        jw_string(w, "by", alert->acknowledged_by);
        jw_number(w, "t", alert->acknowledged_s + clock_offset_s, 3);
        jw_end_object(w);
    }
    jw_integer(w, "escalation", alert->escalation);
    jw_bool(w, "hidden", alert->hidden);
    jw_bool(w, "open", alert_is_open(alert));
    if (alert->replaced_by)
        jw_integer(w, "replaced_by", alert->replaced_by);
}

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static double time_of(const json_t *object, const char *key, double clock_offset_s)
{
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) - clock_offset_s : NAN;
}

bool alert_read(struct alert *alert, const json_t *event, double clock_offset_s)
{
    const json_t *acknowledged = json_object_get(event, "acknowledged");
    enum source source = strcmp(text_of(event, "source"), source_name(SOURCE_PPG)) == 0 ? SOURCE_PPG : SOURCE_ECG;
    *alert = (struct alert){
        .id = json_integer_value(json_object_get(event, "id")),
        .replaced_by = json_integer_value(json_object_get(event, "replaced_by")),
        .condition = condition_find(text_of(event, "kind"), (int)source),
        .source = source,
        .priority = PRIORITY_HIGH,
        .escalation = (int)json_integer_value(json_object_get(event, "escalation")),
        .hidden = json_is_true(json_object_get(event, "hidden")),
        .ended_hidden = json_is_true(json_object_get(event, "hidden")) && json_is_false(json_object_get(event, "open")),
        .onset_s = time_of(event, "onset", clock_offset_s),
        .raised_s = time_of(event, "raised", clock_offset_s),
        .cleared_s = time_of(event, "cleared", clock_offset_s),
        .acknowledged_s = time_of(acknowledged, "t", clock_offset_s),
    };
    for (enum priority priority = PRIORITY_LOW; priority < PRIORITY_HIGH; priority++)
        if (strcmp(text_of(event, "priority"), priority_name(priority)) == 0)
            alert->priority = priority;
    text_copy(alert->acknowledged_by, sizeof alert->acknowledged_by, text_of(acknowledged, "by"));
    text_copy(alert->reason, sizeof alert->reason, text_of(event, "reason"));
    if (alert->condition == CONDITION_COUNT)
        return false;
    const char *const *titles = CONDITIONS[alert->condition].titles;
    alert->title = titles[titles[!source] && strcmp(titles[!source], text_of(event, "title")) == 0 ? !source : source];
    return true;
}
