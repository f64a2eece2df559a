#include "hl7/report.h"

#include "base/signal.h"
#include "util/clock.h"
#include "util/json_members.h"

static json_t *latest(const struct bus_bed *bed, enum bus_type type, int source)
{
    const char *json = bus_latest(bed, type, source);
    return json ? json_loads(json, 0, NULL) : NULL;
}

static json_t *begin_report(struct hl7_reporter *reporter, const struct bus_bed *bed)
{
    /* Dated, so that a control id is never used twice, whatever a crash lost. */
    int64_t dated = (int64_t)(clock_unix_s() * 1e6);
    reporter->last_control = dated > reporter->last_control ? dated : reporter->last_control + 1;
    json_t *place = latest(bed, BUS_BED, 0);
    json_t *report =
        json_pack("{s:o, s:o, s:O?, s:s?, s:O?, s:O?, s:b, s:o?}", "control",
                  json_sprintf("%lld", (long long)reporter->last_control), "t", json_time(clock_unix_s()), "encounter",
                  json_object_get(place, "encounter"), "bed", bed->name, "unit", json_object_get(place, "unit"),
                  "patient", json_object_get(place, "patient"), "paused",
                  json_is_object(json_object_get(place, "audio_pause")), "numbers", latest(bed, BUS_NUMBERS, 0));
    json_decref(place);
    return must_have(report);
}

static int rank(const json_t *alert)
{
    return member_is(alert, "priority", "high") ? 2 : member_is(alert, "priority", "medium");
}

static bool differs(const json_t *alert, const json_t *told, const char *key)
{
    return !json_equal(json_object_get(alert, key), json_object_get(told, key));
}

/* NULL if the receiver has no use for the change: new words for the reason, or being hidden on a screen. */
static const char *phase_of(const json_t *alert, const json_t *told)
{
    bool ended = !isnan(number_member(alert, "cleared")), open = true_member(alert, "open");
    if (!told && member_is(alert, "state", "raised"))
        return "start";
    if (told ? ended && isnan(number_member(told, "cleared")) : member_is(alert, "state", "cleared"))
        return "end";
    if (!open)
        return ended ? "reset" : "end";
    if (!told)
        return "continue"; /* it was raised before a restart */
    if (rank(alert) < rank(told))
        return "deescalate";
    if (rank(alert) > rank(told) || differs(alert, told, "escalation"))
        return "escalate";
    return differs(alert, told, "acknowledged") || differs(alert, told, "bed") ? "update" : NULL;
}

json_t *hl7_report_alert(struct hl7_reporter *reporter, const struct bus_event *event)
{
    json_t *alert = json_loadb(event->json, event->length, 0, NULL), *report = NULL;
    char id[24];
    snprintf(id, sizeof id, "%lld", (long long)integer_member(alert, "id"));
    const char *phase = alert ? phase_of(alert, json_object_get(reporter->told, id)) : NULL;
    if (phase) {
        report = begin_report(reporter, event->bed);
        json_object_update_new(report, json_pack("{s:O, s:s}", "alert", alert, "phase", phase));
    }
    if (true_member(alert, "open"))
        json_object_set(reporter->told, id, alert);
    else
        json_object_del(reporter->told, id);
    json_decref(alert);
    return report;
}

json_t *hl7_report_observation(struct hl7_reporter *reporter, const struct bus_bed *bed)
{
    json_t *report = begin_report(reporter, bed), *numbers = json_object_get(report, "numbers");
    if (isnan(number_member(numbers, "hr")) && isnan(number_member(numbers, "pr")) &&
        isnan(number_member(numbers, "spo2"))) {
        json_decref(report);
        return NULL;
    }
    json_object_set_new(
        report, "turbulence",
        json_pack("[o?, o?]", latest(bed, BUS_TURBULENCE, SOURCE_ECG), latest(bed, BUS_TURBULENCE, SOURCE_PPG)));
    return report;
}
