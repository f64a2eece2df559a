#include "ward/stay.h"

#include "util/clock.h"
#include "util/json_members.h"
#include "util/log.h"

/* How long an encounter that has had no signal waits for its patient. Later, the signal may be anybody's. */
static const double ADMITTED_WAITS_S = 2 * 3600;
static const double NAMELESS_WAITS_S = 60;
/* Under the shortest `new_patient_after_s`, and over the time that the bed takes to be sure of a new signal. */
static const double ABSENCE_S = 30;

static double to_unix_s(const struct stay *stay, double t_s)
{
    return t_s + stay->place->outlet->timebase.offset_s;
}

static void announce_encounter(struct stay *stay)
{
    json_object_set_new(stay->encounter, "t", json_time(place_unix_s(stay->place)));
    json_object_set_new(stay->encounter, "bed", json_string(stay->place->bed->name));
    outlet_object(stay->place->outlet, stay->encounter);
}

static void forget(json_t **held)
{
    json_decref(*held);
    *held = NULL;
}

/* NULL if there is nothing that the next encounter could take over. */
static json_t *describe_for_follower(const json_t *encounter)
{
    if (!json_is_object(json_object_get(encounter, "patient")) && !true_member(encounter, "paced"))
        return NULL;
    return json_pack("{s:O, s:O, s:O}", "encounter", json_object_get(encounter, "encounter"), "patient",
                     json_object_get(encounter, "patient"), "paced", json_object_get(encounter, "paced"));
}

static void end_encounter(struct stay *stay, double t_s, bool may_come_back)
{
    if (stay->encounter || !may_come_back)
        forget(&stay->expects);
    if (!stay->encounter)
        return;
    if (may_come_back)
        stay->expects = describe_for_follower(stay->encounter);
    double end_s = fmax(to_unix_s(stay, t_s), number_member(stay->encounter, "start"));
    json_object_set_new(stay->encounter, "end", json_time(end_s));
    announce_encounter(stay);
    forget(&stay->encounter);
    forget(&stay->audio_pause);
    stay->encounter_id = 0;
}

static void begin_encounter(struct stay *stay, double t_s, json_t *patient, bool paced)
{
    stay->encounter_id = timebase_next_id(&stay->place->outlet->timebase);
    stay->encounter =
        must_have(json_pack("{s:s, s:n, s:n, s:I, s:o, s:n, s:O?, s:b, s:{}, s:O?}", "type", "encounter", "t", "bed",
                            "encounter", (json_int_t)stay->encounter_id, "start", json_time(to_unix_s(stay, t_s)),
                            "end", "patient", patient, "paced", paced, "limits", "follows", stay->expects));
    forget(&stay->expects);
    stay->last_signal_s = stay->signal_before_absence_s = NAN;
    announce_encounter(stay);
    place_announce(stay->place);
}

static void apply_settings(struct stay *stay)
{
    stay->settings_due = false;
    struct alarm_limits limits = stay_limits(stay);
    monitor_set_limits(stay->bed, &limits);
    monitor_set_method(stay->bed, stay->place->profile.ppg_method);
    monitor_set_paced(stay->bed, true_member(stay->encounter, "paced"));
}

static void note_signal(struct stay *stay, double t_s)
{
    if (!(t_s - stay->last_signal_s <= ABSENCE_S))
        stay->signal_before_absence_s = stay->last_signal_s;
    stay->last_signal_s = t_s;
}

static bool waits_for_its_patient(const struct stay *stay, double t_s)
{
    bool named = json_is_object(json_object_get(stay->encounter, "patient"));
    return stay->encounter && isnan(stay->signal_before_absence_s) &&
           to_unix_s(stay, t_s) - number_member(stay->encounter, "start") <
               (named ? ADMITTED_WAITS_S : NAMELESS_WAITS_S);
}

static void on_new_patient(void *context, double t_s)
{
    struct stay *stay = context;
    stay->settings_due = true; /* the bed must not be called from its own callback */
    note_signal(stay, t_s);
    if (waits_for_its_patient(stay, t_s))
        return;
    end_encounter(stay, isnan(stay->signal_before_absence_s) ? t_s : stay->signal_before_absence_s, true);
    begin_encounter(stay, t_s, NULL, false);
    log_info("bed %s: a signal has come, and encounter %lld begins", stay->place->bed->name,
             (long long)stay->encounter_id);
}

static void on_event(void *context, const struct event *event)
{
    struct stay *stay = context;
    outlet_event(stay->place->outlet, stay->place->bed, stay->encounter_id, event);
    if (event_type_of(event) == EVENT_BEAT)
        note_signal(stay, place_now_s(stay->place));
    if (event_type_of(event) != EVENT_ALERT)
        return;
    char text[EVENT_JSON_CAPACITY];
    struct json_writer w = jw_start(text, sizeof text);
    jw_object(&w, NULL);
    event_write(event, 0, &w);
    jw_end_object(&w);
    json_t *alert = json_loads(text, 0, NULL);
    if (member_is(alert, "state", "raised") || member_is(alert, "state", "escalated")) {
        if (member_is(alert, "class", "physiological"))
            place_flush_waves(stay->place); /* staff will want its strip now */
        if (member_is(alert, "priority", "high") && stay->audio_pause)
            stay_pause_audio(stay, NULL);
    }
    json_decref(alert);
}

static int64_t next_alert_id(void *context)
{
    return timebase_next_id(&((struct stay *)context)->place->outlet->timebase);
}

struct stay *stay_new(struct place *place)
{
    struct stay *stay = place->stay = NEW(struct stay);
    stay->place = place;
    stay->last_signal_s = stay->signal_before_absence_s = NAN;
    stay->bed = must_have(monitor_new(&place->profile.limits, place->profile.ppg_method,
                                      &(struct monitor_sink){stay, on_event, next_alert_id, on_new_patient},
                                      place_now_s(place)));
    return stay;
}

void stay_free(struct stay *stay)
{
    monitor_free(stay->bed);
    json_decref(stay->encounter);
    json_decref(stay->expects);
    json_decref(stay->audio_pause);
    free(stay);
}

void stay_feed(struct stay *stay, const struct signal_block *block)
{
    monitor_feed(stay->bed, block);
    if (stay->settings_due)
        apply_settings(stay);
}

void stay_reading(struct stay *stay, const struct device_reading *reading)
{
    monitor_reading(stay->bed, reading);
    if (reading->sensor == SENSOR_ON && (isfinite(reading->spo2_percent) || isfinite(reading->pulse_rate_bpm)))
        note_signal(stay, reading->t_s);
    if (stay->settings_due)
        apply_settings(stay);
}

void stay_advance(struct stay *stay, double now_s)
{
    monitor_advance(stay->bed, now_s);
    if (stay->settings_due)
        apply_settings(stay);
    if (stay->audio_pause && clock_steady_s() >= stay->audio_until_s)
        stay_pause_audio(stay, NULL);
}

static void finish_analysis(struct stay *stay)
{
    if (stay->encounter)
        monitor_finish(stay->bed);
    place_flush_waves(stay->place);
}

void stay_admit(struct stay *stay, json_t *patient, bool paced)
{
    finish_analysis(stay);
    end_encounter(stay, place_now_s(stay->place), false);
    begin_encounter(stay, place_now_s(stay->place), patient, paced);
    monitor_forget(stay->bed);
    monitor_wake(stay->bed);
    apply_settings(stay);
}

void stay_leave(struct stay *stay, const char *by, bool may_come_back)
{
    finish_analysis(stay);
    monitor_standby(stay->bed, by);
    end_encounter(stay, place_now_s(stay->place), may_come_back);
    stay_changed(stay);
}

void stay_changed(struct stay *stay)
{
    if (stay->encounter)
        announce_encounter(stay);
    place_announce(stay->place);
    apply_settings(stay);
}

void stay_redate(struct stay *stay, double step_s)
{
    shift_time_member(stay->encounter, "start", step_s);
    shift_time_member(stay->audio_pause, "t", step_s);
    shift_time_member(stay->audio_pause, "until", step_s);
    stay_changed(stay);
    outlet_restate_alerts(stay->place->outlet, stay->place->bed, stay->place->bed, step_s);
}

static void keep_first_fault(void *context, size_t index, size_t other_index, const char *words)
{
    (void)index, (void)other_index;
    struct error *error = context;
    if (!error->text[0])
        error_set(error, "%s", words);
}

bool stay_limits_with(const struct stay *stay, const json_t *own, struct alarm_limits *limits, struct error *error)
{
    const struct profile_config *profile = &stay->place->profile;
    *limits = profile->limits;
    for (size_t i = 0; i < limit_count(); i++) {
        double value = number_member(own, limit_info(i)->key);
        if (!isnan(value))
            limits->value[i] = fmin(fmax(value, profile->patient_min.value[i]), profile->patient_max.value[i]);
    }
    error->text[0] = '\0';
    return alarm_limits_check(limits, keep_first_fault, error) == 0;
}

struct alarm_limits stay_limits(const struct stay *stay)
{
    struct alarm_limits limits;
    struct error error;
    bool fit = stay_limits_with(stay, json_object_get(stay->encounter, "limits"), &limits, &error);
    return fit ? limits : stay->place->profile.limits;
}

void stay_pause_audio(struct stay *stay, const char *by)
{
    forget(&stay->audio_pause);
    if (by) {
        double pause_s = stay_limits(stay).value[LIMIT_AUDIO_PAUSE_S], now_s = clock_unix_s();
        stay->audio_until_s = clock_steady_s() + pause_s;
        stay->audio_pause =
            json_pack("{s:s, s:o, s:o}", "by", by, "t", json_time(now_s), "until", json_time(now_s + pause_s));
    }
    place_announce(stay->place);
}
