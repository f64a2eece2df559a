#include "hl7/reporter.h"

#include "util/clock.h"
#include "util/memory.h"

struct sent_alert {
    struct sent_alert *next;
    struct alert alert;
    const struct bus_bed *bed;
    struct patient patient; /* its owner, who may have left the bed since */
    bool held_back;         /* its priority has always been too low for the receiver */
};

void hl7_reporter_release(struct hl7_reporter *reporter)
{
    for (struct sent_alert *sent; (sent = reporter->open_alerts); free(sent))
        reporter->open_alerts = sent->next;
}

/* The bed's patient and numbers are included only if they are this encounter's. */
static void begin_report(struct hl7_reporter *reporter, const struct bus_bed *bed, int64_t encounter,
                         struct hl7_report *report)
{
    /* Dated, so that a control id is never used twice, whatever a crash lost. */
    int64_t dated = (int64_t)(clock_unix_s() * 1e6);
    reporter->last_control = dated > reporter->last_control ? dated : reporter->last_control + 1;
    *report = (struct hl7_report){.t_s = clock_unix_s(),
                                  .encounter = encounter,
                                  .numbers_t_s = NAN,
                                  .turbulence_t_s = {NAN, NAN},
                                  .alert_t_s = NAN};
    snprintf(report->control, sizeof report->control, "%lld", (long long)reporter->last_control);
    text_copy(report->bed, sizeof report->bed, bed->name ? bed->name : "");
    const struct event *status = bus_latest(bed, EVENT_BED, SOURCE_ECG);
    if (!status)
        return;
    text_copy(report->unit, sizeof report->unit, status->status->unit);
    report->paused = status->status->audio_pause.on;
    if (status->encounter != encounter)
        return;
    report->patient = status->status->encounter.patient;
    const struct event *numbers = bus_latest(bed, EVENT_NUMBERS, SOURCE_ECG);
    if (numbers) {
        report->numbers_t_s = numbers->t_s;
        report->numbers = *numbers->numbers;
    }
}

/* PHASE_NONE if the receiver has no use for the change: a new reason, or being hidden on a screen. */
static enum hl7_phase phase_of(const struct alert *alert, const struct bus_bed *bed, const struct sent_alert *sent)
{
    bool ended = !isnan(alert->cleared_s);
    if (sent ? sent->held_back && alert->open : alert->change == ALERT_RAISED)
        return PHASE_START;
    if (sent ? ended && isnan(sent->alert.cleared_s) : alert->change == ALERT_CLEARED)
        return PHASE_END;
    if (!alert->open)
        return ended ? PHASE_RESET : PHASE_END;
    if (!sent)
        return PHASE_CONTINUE; /* it was raised before a restart */
    if (alert->priority < sent->alert.priority)
        return PHASE_DEESCALATE;
    bool sounds_again = (alert_is_answered(&sent->alert) && !alert_is_answered(alert)) ||
                        (sent->alert.notice != NOTICE_SOUND && alert->notice == NOTICE_SOUND);
    if (alert->priority > sent->alert.priority || alert->escalation != sent->alert.escalation || sounds_again)
        return PHASE_ESCALATE;
    bool answered = alert_is_answered(alert) && !alert_is_answered(&sent->alert);
    bool turned_down = alert->notice != sent->alert.notice && !alert->hidden;
    return answered || turned_down || bed != sent->bed || alert->encounter != sent->alert.encounter ? PHASE_UPDATE
                                                                                                    : PHASE_NONE;
}

static void follow_identity(struct hl7_reporter *reporter, const struct encounter *encounter)
{
    reporter->last_encounter = *encounter;
    for (struct sent_alert *sent = reporter->open_alerts; sent; sent = sent->next)
        if (sent->alert.encounter == encounter->id)
            sent->patient = encounter->patient;
}

static bool report_alert(struct hl7_reporter *reporter, const struct bus_message *message, struct hl7_report *report)
{
    const struct alert *alert = message->event->alert;
    struct sent_alert **link = &reporter->open_alerts;
    while (*link && (*link)->alert.id != alert->id)
        link = &(*link)->next;
    struct sent_alert *sent = *link;
    begin_report(reporter, message->bed, alert->encounter, report);
    report->alert_t_s = message->event->t_s;
    report->alert = *alert;
    bool held_back = alert->priority < reporter->least_priority && (!sent || sent->held_back);
    report->phase = held_back ? PHASE_NONE : phase_of(alert, message->bed, sent);
    if (sent && sent->alert.encounter == alert->encounter && !patient_is_known(&report->patient))
        report->patient = sent->patient;
    else if (!sent && alert->encounter == reporter->last_encounter.id)
        report->patient = reporter->last_encounter.patient;

    if (alert->open) {
        if (!sent)
            sent = *link = NEW(struct sent_alert);
        *sent = (struct sent_alert){sent->next, *alert, message->bed, report->patient, held_back};
    } else if (sent) {
        *link = sent->next;
        free(sent);
    }
    return report->phase != PHASE_NONE;
}

bool hl7_report_event(struct hl7_reporter *reporter, const struct bus_message *message, struct hl7_report *report)
{
    if (message->event->type == EVENT_ENCOUNTER)
        follow_identity(reporter, message->event->record);
    return message->event->type == EVENT_ALERT && report_alert(reporter, message, report);
}

bool hl7_report_observation(struct hl7_reporter *reporter, const struct bus_bed *bed, struct hl7_report *report)
{
    const struct event *numbers = bus_latest(bed, EVENT_NUMBERS, SOURCE_ECG);
    const float *value = numbers ? numbers->numbers->value : NULL;
    if (!value || (isnan(value[MEASUREMENT_HEART_RATE]) && isnan(value[MEASUREMENT_PULSE_RATE]) &&
                   isnan(value[MEASUREMENT_SPO2])))
        return false;
    begin_report(reporter, bed, numbers->encounter, report);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct event *turbulence = bus_latest(bed, EVENT_TURBULENCE, source);
        if (turbulence) {
            report->turbulence_t_s[source] = turbulence->t_s;
            report->turbulence[source] = *turbulence->turbulence;
        }
    }
    return true;
}
