#include "hl7/message.h"

#include "base/array.h"
#include "base/text.h"
#include "hl7/codes.h"

#include <stdarg.h>
#include <time.h>

struct hl7_writer {
    FILE *out;
    const struct hl7_report *report;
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
static void put(const struct hl7_writer *message, const char *pattern, ...)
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

static void put_head(const struct hl7_writer *message, const struct hl7_config *config, bool is_alert)
{
    const struct hl7_report *report = message->report;
    const struct patient *patient = &report->patient;
    put(message, "MSH|^~\\&|$|$|$|$|@||#|$|P|2.6|||AL|NE||UNICODE UTF-8|||#^IHE PCD^$^ISO\r",
        config->sending_application, config->sending_facility, config->receiving_application,
        config->receiving_facility, report->t_s, is_alert ? "ORU^R40^ORU_R40" : "ORU^R01^ORU_R01", report->control,
        is_alert ? "IHE_PCD_ACM_001" : "IHE_PCD_001", is_alert ? config->alert_oid : config->observation_oid);
    put(message, "PID|||");
    if (patient->id[0])
        put(message, "$^^^$^MR", patient->id, config->sending_facility);
    put(message, "||$||", patient->name);
    for (const char *born = patient->born; *born; born++)
        if (*born >= '0' && *born <= '9')
            fputc(*born, message->out);
    put(message, "\rPV1||U|$^^$\r", report->unit, report->bed);
}

static void put_row_start(struct hl7_writer *message, const char *type)
{
    put(message, "OBX|*|#|", (double)++message->rows, type);
}

static void put_monitor_row(struct hl7_writer *message)
{
    put_row_start(message, "");
    put(message, HL7_MONITOR "|1.0.0.0|||||||X\r");
}

/* From OBX-5 on. R is "not validated by a person", X "no value". */
static void put_number(const struct hl7_writer *message, double value, int decimals, const char *unit, double t_s)
{
    double scale = pow(10, decimals);
    if (!isnan(value))
        put(message, "*", round(value * scale) / scale + 0.0);
    put(message, "|#|||||#|||@\r", unit, isnan(value) ? "X" : "R", t_s);
}

static void put_measurement(const struct hl7_writer *message, enum measurement which)
{
    const struct hl7_report *report = message->report;
    put_number(message, isnan(report->numbers_t_s) ? NAN : report->numbers.value[which], MEASUREMENTS[which].decimals,
               MEASUREMENTS[which].hl7_unit, report->numbers_t_s);
}

static void put_numbers(struct hl7_writer *message)
{
    const struct numbers *numbers = &message->report->numbers;
    for (enum measurement which = 0; which < MEASUREMENT_COUNT; which++) {
        if (!MEASUREMENTS[which].hl7_code || isnan(numbers->value[which]))
            continue;
        put_row_start(message, "NM");
        if (which == MEASUREMENT_VPB_RATE && numbers->vpb_source == SOURCE_PPG)
            put(message, "PPG_VPB_RATE^VPBs per minute from the oximeter^99HRTD|1.2.1.4|");
        else
            put(message, "#|#|", MEASUREMENTS[which].hl7_code, MEASUREMENTS[which].hl7_path);
        put_measurement(message, which);
    }
}

static void put_turbulence(struct hl7_writer *message, enum source source)
{
    static const char MS_PER_BEAT[] = "ms/{beat}^ms per beat^UCUM";
    const struct turbulence *turbulence = &message->report->turbulence[source].encounter;
    double t_s = message->report->turbulence_t_s[source];
    const struct {
        const char *code, *unit;
        double number;
        int decimals;
        const char *text;
    } rows[] = {
        {"N^VPBs averaged", "{beats}^beats^UCUM", turbulence->n, 0, NULL},
        {"STATUS^turbulence status", "", NAN, 0, turbulence_status_name(turbulence->status)},
        {"TO^turbulence onset", "262688^MDC_DIM_PERCENT^MDC", turbulence->to_percent, 4, NULL},
        {"TS^turbulence slope", MS_PER_BEAT, turbulence->ts_ms_per_beat, 4, NULL},
        {"NTS^count-corrected turbulence slope", MS_PER_BEAT, turbulence->corrected_ts, 3, NULL},
        {"CATEGORY^turbulence category", "", turbulence_category(turbulence), 0, NULL},
        {"VERDICT^turbulence verdict", "", NAN, 0, verdict_name(turbulence->verdict)},
    };
    /* Without a verdict, only the first two rows are sent, which tell why. */
    bool holds = turbulence->status == TURBULENCE_PROVISIONAL || turbulence->status == TURBULENCE_ESTABLISHED;
    for (size_t i = 0; i < (holds ? COUNT_OF(rows) : 2); i++) {
        if (!rows[i].text && isnan(rows[i].number))
            continue;
        put_row_start(message, rows[i].text ? "ST" : "NM");
        put(message, "#_HRT_#^99HRTD|1.*.2.*|", source == SOURCE_PPG ? "PPG" : "ECG", rows[i].code, source + 1.0,
            (double)i + 1);
        if (rows[i].text)
            put(message, "$||||||R|||@\r", rows[i].text, t_s);
        else
            put_number(message, rows[i].number, rows[i].decimals, rows[i].unit, t_s);
    }
}

static void put_observation(struct hl7_writer *message, const struct hl7_config *config)
{
    const struct hl7_report *report = message->report;
    put(message, "OBR|1||$^$|182777000^monitoring of patient^SCT|||@\r", report->control, config->sending_application,
        report->t_s);
    put_monitor_row(message);
    if (!isnan(report->numbers_t_s))
        put_numbers(message);
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (!isnan(report->turbulence_t_s[source]))
            put_turbulence(message, source);
}

static void put_event_row(struct hl7_writer *message, const char *code, const char *path)
{
    const struct alert *alert = &message->report->alert;
    bool technical = alert->class == CLASS_TECHNICAL;
    put_row_start(message, technical ? "CWE" : "ST");
    if (technical)
        put(message, HL7_ALARM "|#.1|", path);
    put(message, code ? "#" : "$^$^99HRTD", code ? code : alert->kind, alert->title);
    if (technical)
        put(message, "^^^^^^$: $", alert->title, alert->reason);
    else
        put(message, "|#.1|$: $", path, alert->title, alert->reason);
    put(message, "||||||R|||@\r", message->report->alert_t_s);
}

static void put_attribute(struct hl7_writer *message, const char *code, const char *path, int facet, const char *value)
{
    put_row_start(message, "ST");
    put(message, "#|#.*|$||||||R\r", code, path, (double)facet, value);
}

static void put_alert_attributes(struct hl7_writer *message, const char *path)
{
    static const char *const PRIORITIES[] = {[PRIORITY_LOW] = "PL", [PRIORITY_MEDIUM] = "PM", [PRIORITY_HIGH] = "PH"};
    static const char *const TYPES[] = {
        [CLASS_PHYSIOLOGICAL] = "SP", [CLASS_TECHNICAL] = "ST", [CLASS_ADVISORY] = "SA"};
    const struct hl7_report *report = message->report;
    const struct alert *alert = &report->alert;
    const char *state = alert_is_active(alert) ? "active" : alert->open ? "latched" : "inactive";
    const char *inactivation = alert_is_answered(alert)       ? "alert-acknowledged"
                               : alert->notice == NOTICE_LOG  ? "alarm-off"
                               : alert->notice == NOTICE_SHOW ? "audio-off"
                               : report->paused               ? "audio-paused"
                                                              : "enabled";
    put_attribute(message, "68481^MDC_ATTR_EVENT_PHASE^MDC", path, 3, hl7_phase_name(report->phase));
    put_attribute(message, "68482^MDC_ATTR_ALARM_STATE^MDC", path, 4, state);
    put_attribute(message, "68483^MDC_ATTR_ALARM_INACTIVATION_STATE^MDC", path, 5, inactivation);
    put_attribute(message, "68484^MDC_ATTR_ALARM_PRIORITY^MDC", path, 6, PRIORITIES[alert->priority]);
    put_attribute(message, "68485^MDC_ATTR_ALERT_TYPE^MDC", path, 7, TYPES[alert->class]);
}

static void put_alert(struct hl7_writer *message, const struct hl7_config *config)
{
    const struct hl7_report *report = message->report;
    const char *application = config->sending_application;
    double id = (double)report->alert.id;
    if (report->phase == PHASE_START)
        put(message, "OBR|1||*^$|" HL7_ALARM "|||@\r", id, application, report->alert_t_s);
    else
        put(message, "OBR|1||$^$|" HL7_ALARM "|||@||||||||||||||||||||||^*&$\r", report->control, application,
            report->alert_t_s, id, application);
    put_monitor_row(message);

    enum measurement about;
    const char *code = hl7_event_code(report->alert.kind, report->alert.source, &about);
    const char *path = about < MEASUREMENT_COUNT ? MEASUREMENTS[about].hl7_path : "1.0.0.0";
    put_event_row(message, code, path);
    put_row_start(message, about < MEASUREMENT_COUNT ? "NM" : "CWE");
    if (about < MEASUREMENT_COUNT) {
        put(message, "#|#.2|", MEASUREMENTS[about].hl7_code, path);
        put_measurement(message, about);
    } else {
        put(message, "68480^MDC_ATTR_ALERT_SOURCE^MDC|#.2|" HL7_MONITOR "||||||R\r", path);
    }
    put_alert_attributes(message, path);
}

void hl7_write_message(FILE *out, const struct hl7_config *config, const struct hl7_report *report)
{
    struct hl7_writer message = {out, report, 0};
    bool is_alert = !isnan(report->alert_t_s);
    put_head(&message, config, is_alert);
    if (is_alert)
        put_alert(&message, config);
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
