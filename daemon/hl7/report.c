#include "hl7/report.h"

#include "event/json.h"
#include "util/json_values.h"

static const char *const PHASES[] = {NULL, "start", "escalate", "deescalate", "update", "end", "reset", "continue"};

const char *hl7_phase_name(enum hl7_phase phase)
{
    return PHASES[phase];
}

static void write_event(struct json_writer *w, const char *key, const struct event *event)
{
    char text[EVENT_JSON_CAPACITY];
    bool there = !isnan(event->t_s) && event_write(event, EVENT_OF_RECORDING, text);
    jw_json(w, key, there ? text : "null");
}

char *hl7_report_json(const struct hl7_report *report)
{
    char text[2 * EVENT_JSON_CAPACITY];
    struct json_writer w = jw_start(text, sizeof text);
    jw_object(&w, NULL);
    jw_string(&w, "control", report->control);
    jw_number(&w, "t", report->t_s, 3);
    jw_integer(&w, "encounter", report->encounter);
    jw_string(&w, "bed", report->bed);
    jw_string(&w, "unit", report->unit);
    patient_write("patient", &report->patient, &w);
    jw_bool(&w, "paused", report->paused);
    write_event(&w, "numbers", &(struct event){EVENT_NUMBERS, report->numbers_t_s, .numbers = &report->numbers});
    jw_array(&w, "turbulence");
    for (int source = 0; source < SOURCE_COUNT; source++)
        write_event(&w, NULL,
                    &(struct event){EVENT_TURBULENCE, report->turbulence_t_s[source], source,
                                    .turbulence = &report->turbulence[source]});
    jw_end_array(&w);
    write_event(&w, "alert", &(struct event){EVENT_ALERT, report->alert_t_s, .alert = &report->alert});
    jw_string(&w, "phase", PHASES[report->phase]);
    jw_end_object(&w);
    return copy_text(text);
}

/* Returns the event's time, or NAN if it is not there. */
static double read_event(const json_t *object, enum event_type type, void *payload)
{
    struct parsed_event parsed;
    if (!event_read(object, &parsed) || parsed.event.type != type)
        return NAN;
    memcpy(payload, parsed.event.payload, event_payload_size(type));
    return parsed.event.t_s;
}

void hl7_report_read(const json_t *object, struct hl7_report *report)
{
    *report = (struct hl7_report){.t_s = number_member(object, "t"),
                                  .encounter = integer_member(object, "encounter"),
                                  .paused = true_member(object, "paused")};
    COPY_MEMBER(report->control, object, "control");
    COPY_MEMBER(report->bed, object, "bed");
    COPY_MEMBER(report->unit, object, "unit");
    patient_read(json_object_get(object, "patient"), &report->patient);
    report->numbers_t_s = read_event(json_object_get(object, "numbers"), EVENT_NUMBERS, &report->numbers);
    for (int source = 0; source < SOURCE_COUNT; source++)
        report->turbulence_t_s[source] =
            read_event(json_array_get(json_object_get(object, "turbulence"), (size_t)source), EVENT_TURBULENCE,
                       &report->turbulence[source]);
    report->alert_t_s = read_event(json_object_get(object, "alert"), EVENT_ALERT, &report->alert);
    for (enum hl7_phase phase = PHASE_START; phase <= PHASE_CONTINUE; phase++)
        if (member_is(object, "phase", PHASES[phase]))
            report->phase = phase;
}
