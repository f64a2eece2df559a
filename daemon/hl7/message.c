#include "hl7/message.h"

#include "hl7/codes.h"
#include "util/json_members.h"

#include <stdarg.h>
#include <time.h>

struct message {
    FILE *out;
    const json_t *report;
    int rows; /* OBX segments so far */
};

static void put_escaped(FILE *out, const char *text)
{
    static const char DELIMITERS[] = "|^~\\&", NAMES[] = "FSRET";
    bool reads_as_null = same_text(text, "\"\"");
    for (; text && *text; text++) {
        const char *delimiter = strchr(DELIMITERS, *text);
        if (delimiter)
            fprintf(out, "\\%c\\", NAMES[delimiter - DELIMITERS]);
        else if ((unsigned char)*text < ' ' || *text == 0x7f || reads_as_null)
            fprintf(out, "\\X%02X\\", (unsigned)*text);
        else
            fputc(*text, out);
    }
}

static void put_time(FILE *out, double t_s)
{
    struct tm utc;
    char text[32];
    if (t_s >= 0 && t_s < 1e11 && strftime(text, sizeof text, "%Y%m%d%H%M%S", gmtime_r(&(time_t){(time_t)t_s}, &utc)))
        fprintf(out, "%s+0000", text);
}

/* In the pattern, $ takes text and escapes it, # takes our own codes as they are, @ a Unix time and * a number. */
static void put(const struct message *message, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    for (; *pattern; pattern++) {
        if (*pattern == '$')
            put_escaped(message->out, va_arg(arguments, const char *));
        else if (*pattern == '#')
            fputs(va_arg(arguments, const char *), message->out);
        else if (*pattern == '@')
            put_time(message->out, va_arg(arguments, double));
        else if (*pattern == '*')
            fprintf(message->out, "%.16g", va_arg(arguments, double));
        else
            fputc(*pattern, message->out);
    }
    va_end(arguments);
}

static void put_head(const struct message *message, const struct hl7_config *config, bool is_alert)
{
    const json_t *report = message->report, *patient = json_object_get(report, "patient");
    put(message, "MSH|^~\\&|$|$|$|$|@||#|$|P|2.6|||AL|NE||UNICODE UTF-8|||#^IHE PCD^$^ISO\r",
        config->sending_application, config->sending_facility, config->receiving_application,
        config->receiving_facility, number_member(report, "t"), is_alert ? "ORU^R40^ORU_R40" : "ORU^R01^ORU_R01",
        text_member(report, "control"), is_alert ? "IHE_PCD_ACM_001" : "IHE_PCD_001",
        is_alert ? config->alert_oid : config->observation_oid);
    put(message, "PID|||");
    if (text_member(patient, "id"))
        put(message, "$^^^$^MR", text_member(patient, "id"), config->sending_facility);
    put(message, "||$||", text_member(patient, "name"));
    for (const char *born = text_member(patient, "born"); born && *born; born++)
        if (*born >= '0' && *born <= '9')
            fputc(*born, message->out);
    put(message, "\rPV1||U|$^^$\r", text_member(report, "unit"), text_member(report, "bed"));
}

static void put_row_start(struct message *message, const char *type)
{
    put(message, "OBX|*|#|", (double)++message->rows, type);
}

static void put_monitor_row(struct message *message)
{
    put_row_start(message, "");
    put(message, HL7_MONITOR "|1.0.0.0|||||||X\r");
}

/* From OBX-5 on. R is "not validated by a person", X "no value". */
static void put_value(const struct message *message, const json_t *value, const char *unit, double t_s)
{
    if (json_is_number(value))
        put(message, "*", json_number_value(value));
    put(message, "$|#|||||#|||@\r", json_string_value(value), unit, value && !json_is_null(value) ? "R" : "X", t_s);
}

static void put_numbers(struct message *message, const json_t *numbers)
{
    for (const struct hl7_metric *metric = HL7_NUMBERS; metric->member; metric++) {
        if (isnan(number_member(numbers, metric->member)))
            continue;
        put_row_start(message, "NM");
        if (same_text(metric->member, "vpb_min") && member_is(numbers, "vpb_source", "ppg"))
            put(message, "PPG_VPB_RATE^VPBs per minute from the oximeter^99HRTD|1.2.1.4|");
        else
            put(message, "#|#|", metric->code, metric->path);
        put_value(message, json_object_get(numbers, metric->member), metric->unit, number_member(numbers, "t"));
    }
}

static void put_turbulence(struct message *message, const json_t *turbulence)
{
    bool ppg = member_is(turbulence, "source", "ppg");
    bool holds = member_is(turbulence, "status", "provisional") || member_is(turbulence, "status", "established");
    for (const struct hl7_metric *metric = HL7_TURBULENCE; metric->member; metric++) {
        const json_t *value = json_object_get(turbulence, metric->member);
        bool tells_why_not = same_text(metric->member, "n") || same_text(metric->member, "status");
        if (!value || json_is_null(value) || !(holds || tells_why_not))
            continue;
        put_row_start(message, json_is_string(value) ? "ST" : "NM");
        put(message, "#_HRT_#^99HRTD|1.#.2.#|", ppg ? "PPG" : "ECG", metric->code, ppg ? "2" : "1", metric->path);
        put_value(message, value, metric->unit, number_member(turbulence, "t"));
    }
}

static void put_observation(struct message *message, const struct hl7_config *config)
{
    const json_t *report = message->report, *turbulence = json_object_get(report, "turbulence");
    put(message, "OBR|1||$^$|182777000^monitoring of patient^SCT|||@\r", text_member(report, "control"),
        config->sending_application, number_member(report, "t"));
    put_monitor_row(message);
    put_numbers(message, json_object_get(report, "numbers"));
    for (size_t i = 0; i < json_array_size(turbulence); i++)
        put_turbulence(message, json_array_get(turbulence, i));
}

static const char *alarm_state(const json_t *alert)
{
    return !true_member(alert, "open") ? "inactive" : isnan(number_member(alert, "cleared")) ? "active" : "latched";
}

static const char *inactivation_state(const json_t *report, const json_t *alert)
{
    if (json_is_object(json_object_get(alert, "acknowledged")))
        return "alert-acknowledged";
    return true_member(report, "paused") ? "audio-paused" : "enabled";
}

static void put_event_row(struct message *message, const json_t *alert, const char *code, const char *path)
{
    const char *title = text_member(alert, "title"), *reason = text_member(alert, "reason");
    bool technical = member_is(alert, "class", "technical");
    put_row_start(message, technical ? "CWE" : "ST");
    if (technical)
        put(message, HL7_ALARM "|#.1|", path);
    put(message, code ? "#" : "$^$^99HRTD", code ? code : text_member(alert, "kind"), title);
    if (technical)
        put(message, "^^^^^^$: $", title, reason);
    else
        put(message, "|#.1|$: $", path, title, reason);
    put(message, "||||||R|||@\r", number_member(alert, "t"));
}

static void put_attribute(struct message *message, const char *code, const char *path, int facet, const char *value)
{
    put_row_start(message, "ST");
    put(message, "#|#.*|$||||||R\r", code, path, (double)facet, value);
}

static void put_alert(struct message *message, const struct hl7_config *config, const json_t *alert)
{
    const json_t *report = message->report, *numbers = json_object_get(report, "numbers");
    const char *application = config->sending_application, *phase = text_member(report, "phase");
    double id = number_member(alert, "id"), t_s = number_member(alert, "t");
    if (same_text(phase, "start"))
        put(message, "OBR|1||*^$|" HL7_ALARM "|||@\r", id, application, t_s);
    else
        put(message, "OBR|1||$^$|" HL7_ALARM "|||@||||||||||||||||||||||^*&$\r", text_member(report, "control"),
            application, t_s, id, application);
    put_monitor_row(message);

    const struct hl7_metric *metric;
    const char *code = hl7_event_code(text_member(alert, "kind"),
                                      member_is(alert, "source", "ppg") ? SOURCE_PPG : SOURCE_ECG, &metric);
    const char *path = metric ? metric->path : "1.0.0.0";
    put_event_row(message, alert, code, path);
    put_row_start(message, metric ? "NM" : "CWE");
    if (metric) {
        put(message, "#|#.2|", metric->code, path);
        put_value(message, json_object_get(numbers, metric->member), metric->unit, number_member(numbers, "t"));
    } else {
        put(message, "68480^MDC_ATTR_ALERT_SOURCE^MDC|#.2|" HL7_MONITOR "||||||R\r", path);
    }
    put_attribute(message, "68481^MDC_ATTR_EVENT_PHASE^MDC", path, 3, phase);
    put_attribute(message, "68482^MDC_ATTR_ALARM_STATE^MDC", path, 4, alarm_state(alert));
    put_attribute(message, "68483^MDC_ATTR_ALARM_INACTIVATION_STATE^MDC", path, 5, inactivation_state(report, alert));
    put_attribute(message, "68484^MDC_ATTR_ALARM_PRIORITY^MDC", path, 6,
                  member_is(alert, "priority", "high")     ? "PH"
                  : member_is(alert, "priority", "medium") ? "PM"
                                                           : "PL");
    put_attribute(message, "68485^MDC_ATTR_ALERT_TYPE^MDC", path, 7,
                  member_is(alert, "class", "technical")  ? "ST"
                  : member_is(alert, "class", "advisory") ? "SA"
                                                          : "SP");
}

void hl7_write_message(FILE *out, const struct hl7_config *config, const json_t *report)
{
    struct message message = {out, report, 0};
    const json_t *alert = json_object_get(report, "alert");
    put_head(&message, config, alert != NULL);
    if (alert)
        put_alert(&message, config, alert);
    else
        put_observation(&message, config);
}

enum hl7_answer hl7_read_answer(const char *message, const char *control)
{
    for (const char *at = message; *at; at += strcspn(at, "\r\n"), at += strspn(at, "\r\n")) {
        if (strncmp(at, "MSA", 3) != 0 || strcspn(at, "\r\n") < 7 || at[6] != at[3])
            continue;
        const char *echoed = at + 7;
        size_t length = strcspn(echoed, (const char[]){at[3], '\r', '\n', '\0'});
        /* A receiver that could not parse the message has no id to echo. */
        bool accepted = at[5] == 'A', ours = length == strlen(control) && memcmp(echoed, control, length) == 0;
        return ours && accepted ? HL7_ACCEPTED : ours || (!accepted && length == 0) ? HL7_REJECTED : HL7_OTHER;
    }
    return HL7_OTHER;
}
