/* A bed's settings, devices and events. */
#include "encounter/bed_private.h"

#include "base/text.h"

#include <stdlib.h>

double bed_now_s(const struct bed *bed)
{
    return fmax(bed->sink.now_s(bed->sink.context), monitor_now_s(bed->occupant.monitor));
}

void bed_emit(const struct bed *bed, struct event event)
{
    event.t_s += bed->unix_offset_s;
    event.bed = bed->name;
    bed->sink.event(bed->sink.context, &event);
}

void bed_emit_alert(const struct bed *bed, const struct alert *alert, double t_s)
{
    struct alert dated = *alert;
    alert_shift_times(&dated, bed->unix_offset_s);
    bed_emit(bed, (struct event){EVENT_ALERT, t_s, .encounter = alert->encounter, .alert = &dated});
}

void bed_emit_encounter(const struct bed *bed, const struct encounter *encounter)
{
    bed_emit(bed, (struct event){EVENT_ENCOUNTER, bed_now_s(bed), .encounter = encounter->id, .record = encounter});
}

struct alarm_limits bed_limits(const struct bed *bed)
{
    struct alarm_limits limits;
    struct contradiction contradiction; /* the profile may have changed since the patient's own were set */
    if (!limits_for_patient(&bed->profile, &bed->occupant.encounter.limits, &limits, &contradiction))
        memcpy(limits.value, bed->profile.limits.value, sizeof limits.value);
    return limits;
}

static void emit_status_as(const struct bed *bed, enum bed_shown_state state)
{
    struct bed_status status = {.order = (int64_t)bed->order,
                                .state = state,
                                .absent = bed->state == BED_ABSENT,
                                .encounter = bed->occupant.encounter,
                                .expects = bed->expects,
                                .audio_pause = bed->occupant.audio_pause};
    text_copy(status.unit, sizeof status.unit, bed->unit);
    text_copy(status.profile, sizeof status.profile, bed->profile_name);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        status.has_source[source] = bed->sources[source].present;
        status.formats[source] = bed->sources[source].format;
    }
    struct alarm_limits limits = bed_limits(bed);
    for (size_t i = 0; i < LIMIT_COUNT; i++)
        status.limits[i] =
            (struct limit_status){limit_info(i)->per_patient, limits.value[i], bed->profile.limits.value[i],
                                  bed->profile.patient_min.value[i], bed->profile.patient_max.value[i]};
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        status.notices[condition] = (struct notice_status){condition_has_notice(condition), limits.notice[condition],
                                                           bed->profile.limits.notice[condition],
                                                           profile_quietest_notice(&bed->profile, condition)};
    bed_emit(bed, (struct event){EVENT_BED, bed_now_s(bed), .encounter = status.encounter.id, .status = &status});
}

void bed_emit_status(const struct bed *bed)
{
    emit_status_as(bed, bed->state == BED_STANDBY ? BED_SHOWN_STANDBY : BED_SHOWN_MONITORING);
}

static void on_alert(struct bed *bed, const struct alert *alert, double t_s)
{
    bed_emit_alert(bed, alert, t_s);
    if (alert->priority == PRIORITY_HIGH && (alert->change == ALERT_RAISED || alert->change == ALERT_ESCALATED))
        bed_resume_audio(bed);
}

static void on_monitor_event(void *context, const struct event *event)
{
    struct bed *bed = context;
    if (event->type == EVENT_ALERT) {
        on_alert(bed, event->alert, event->t_s);
        return;
    }
    struct event owned = *event;
    struct gap gap;
    struct tachogram tachogram;
    owned.encounter = bed->occupant.encounter.id;
    if (event->type == EVENT_GAP) {
        gap = (struct gap){event->gap->start_s + bed->unix_offset_s, event->gap->end_s + bed->unix_offset_s,
                           event->gap->cause};
        owned.gap = &gap;
    } else if (event->type == EVENT_TACHOGRAM) {
        tachogram = *event->tachogram;
        tachogram.t_s += bed->unix_offset_s;
        owned.tachogram = &tachogram;
    }
    bed_emit(bed, owned);
}

static int64_t next_alert_id(void *context)
{
    const struct bed *bed = context;
    return bed->sink.next_id(bed->sink.context);
}

static struct monitor_sink sink_of(struct bed *bed)
{
    return (struct monitor_sink){bed, on_monitor_event, next_alert_id, bed_follow_sign};
}

void bed_apply_settings(struct bed *bed)
{
    struct alarm_limits limits = bed_limits(bed);
    monitor_set_limits(bed->occupant.monitor, &limits);
    monitor_set_flags(bed->occupant.monitor, bed->occupant.encounter.flags);
    monitor_alerts(bed->occupant.monitor)->encounter = bed->occupant.encounter.id;
}

static void take_settings(struct bed *bed, const struct bed_settings *settings)
{
    text_copy(bed->name, sizeof bed->name, settings->name);
    text_copy(bed->unit, sizeof bed->unit, settings->unit ? settings->unit : "");
    text_copy(bed->profile_name, sizeof bed->profile_name, settings->profile->name);
    bed->order = settings->order;
    bed->profile = *settings->profile;
    bed->profile.name = bed->profile_name;
    monitor_set_method(bed->occupant.monitor, bed->profile.ppg_method);
    rhythm_set_age_model(monitor_rhythm(bed->occupant.monitor), settings->age_model);
}

struct bed *bed_new(const struct bed_settings *settings, const struct bed_sink *sink, double unix_offset_s)
{
    struct bed *bed = calloc(1, sizeof *bed);
    if (!bed)
        return NULL;
    double now_s = sink->now_s(sink->context);
    struct monitor_sink monitor_sink = sink_of(bed);
    bed->occupant.monitor =
        monitor_new(&settings->profile->limits, settings->profile->ppg_method, &monitor_sink, now_s);
    if (!bed->occupant.monitor) {
        free(bed);
        return NULL;
    }
    bed->sink = *sink;
    bed->unix_offset_s = unix_offset_s;
    bed->heartbeat_since_s = NAN;
    bed->last_sign_s = now_s;
    take_settings(bed, settings);
    bed_enter(bed, BED_STANDBY, now_s);
    return bed;
}

void bed_free(struct bed *bed)
{
    if (!bed)
        return;
    monitor_free(bed->occupant.monitor);
    for (struct held_alert *held; (held = bed->held); free(held))
        bed->held = held->next;
    free(bed);
}

void bed_configure(struct bed *bed, const struct bed_settings *settings)
{
    bool renamed = !same_text(bed->name, settings->name);
    if (renamed)
        emit_status_as(bed, BED_SHOWN_REMOVED);
    take_settings(bed, settings);
    if (bed->state != BED_STANDBY)
        bed_emit_encounter(bed, &bed->occupant.encounter);
    bed_emit_status(bed);
    bed_apply_settings(bed);
    if (!renamed)
        return;
    bed_restate_alerts(bed);
    monitor_restate_results(bed->occupant.monitor);
}

void bed_remove(struct bed *bed)
{
    monitor_flush(bed->occupant.monitor);
    struct closure closure = {CLOSED_BY_BED_REMOVAL, NULL, bed_now_s(bed)};
    bed_close_alerts(bed, 0, &closure);
    bed_end_encounter(bed, bed_last_seen_s(bed), &closure);
    bed->expects = (struct earlier_patient){0};
    emit_status_as(bed, BED_SHOWN_REMOVED);
}

void bed_stop(struct bed *bed)
{
    if (bed->state != BED_STANDBY)
        monitor_finish(bed->occupant.monitor);
}

const char *bed_name(const struct bed *bed)
{
    return bed->name;
}

enum bed_state bed_state(const struct bed *bed)
{
    return bed->state;
}

const struct encounter *bed_encounter(const struct bed *bed)
{
    return bed->occupant.encounter.id ? &bed->occupant.encounter : NULL;
}

int64_t bed_recording_encounter(const struct bed *bed)
{
    return bed->state == BED_ABSENT ? 0 : bed->occupant.encounter.id;
}

const struct profile_config *bed_profile(const struct bed *bed)
{
    return &bed->profile;
}

struct monitor *bed_monitor(const struct bed *bed)
{
    return bed->occupant.monitor;
}

static bool connect_source(struct bed *bed, enum source source, struct error *error)
{
    const struct bed_source *device = &bed->sources[source];
    struct monitor *monitor = bed->occupant.monitor;
    if (!device->present) {
        monitor_detach(monitor, source);
        return true;
    }
    bool attached = monitor_attach(monitor, &device->format, error);
    if (!attached)
        monitor_attach_unreadable(monitor, source, error->text);
    else if (device->lost_cause[0])
        monitor_device_lost(monitor, source, device->lost_cause);
    return attached;
}

void bed_connect_monitor(struct bed *bed)
{
    struct monitor_sink sink = sink_of(bed);
    struct error error; /* it was reported when the device was attached */
    monitor_set_sink(bed->occupant.monitor, &sink);
    monitor_set_method(bed->occupant.monitor, bed->profile.ppg_method);
    for (int source = 0; source < SOURCE_COUNT; source++)
        connect_source(bed, source, &error);
}

bool bed_attach(struct bed *bed, const struct signal_format *format, struct error *error)
{
    bed->sources[format->source] = (struct bed_source){.present = true, .format = *format};
    return connect_source(bed, format->source, error);
}

void bed_detach(struct bed *bed, enum source source)
{
    bed->sources[source] = (struct bed_source){0};
    monitor_detach(bed->occupant.monitor, source);
}

void bed_device_lost(struct bed *bed, enum source source, const char *cause)
{
    struct bed_source *device = &bed->sources[source];
    text_copy(device->lost_cause, sizeof device->lost_cause, cause ? cause : "");
    monitor_device_lost(bed->occupant.monitor, source, cause);
}
