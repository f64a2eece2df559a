#include "event/codecs.h"

static const char *const BED_STATES[] = {"monitoring", "standby", "unreachable", "removed"};

void patient_write(const char *key, const struct patient *patient, struct json_writer *w)
{
    if (!patient_is_known(patient)) {
        jw_null(w, key);
        return;
    }
    jw_object(w, key);
    write_text(w, "id", patient->id);
    write_text(w, "name", patient->name);
    write_text(w, "born", patient->born);
    jw_end_object(w);
}

void patient_read(const json_t *object, struct patient *patient)
{
    COPY_MEMBER(patient->id, object, "id");
    COPY_MEMBER(patient->name, object, "name");
    COPY_MEMBER(patient->born, object, "born");
}

void own_limits_write(const char *key, const struct own_limits *limits, struct json_writer *w)
{
    jw_object(w, key);
    for (size_t i = 0; i < LIMIT_COUNT; i++)
        if (limits->is_set[i])
            jw_number(w, limit_info(i)->key, limits->value[i], 6);
    jw_end_object(w);
}

void own_limits_read(const json_t *object, struct own_limits *limits)
{
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        double value = number_member(object, limit_info(i)->key);
        limits->is_set[i] = !isnan(value);
        limits->value[i] = limits->is_set[i] ? value : 0;
    }
}

void own_notices_write(const char *key, const struct own_limits *limits, struct json_writer *w)
{
    jw_object(w, key);
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        if (limits->has_notice[condition])
            jw_string(w, CONDITIONS[condition].kind, notice_name(limits->notice[condition]));
    jw_end_object(w);
}

void own_notices_read(const json_t *object, struct own_limits *limits)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        limits->has_notice[condition] =
            notice_parse(text_member(object, CONDITIONS[condition].kind), &limits->notice[condition]) &&
            condition_has_notice(condition);
}

static void write_earlier(const char *key, const struct earlier_patient *earlier, struct json_writer *w)
{
    if (!earlier->encounter) {
        jw_null(w, key);
        return;
    }
    jw_object(w, key);
    jw_integer(w, "encounter", earlier->encounter);
    patient_write("patient", &earlier->patient, w);
    jw_bool(w, "paced", earlier->flags.paced);
    jw_end_object(w);
}

static void read_earlier(const json_t *object, struct earlier_patient *earlier)
{
    earlier->encounter = integer_member(object, "encounter");
    patient_read(json_object_get(object, "patient"), &earlier->patient);
    earlier->flags.paced = true_member(object, "paced");
}

static void write_flag(struct json_writer *w, const char *key, const struct encounter *encounter, bool value)
{
    if (encounter->id)
        jw_bool(w, key, value);
    else
        jw_null(w, key);
}

/* The members that the `bed` and `encounter` events share. */
static void write_identity(const struct encounter *encounter, struct json_writer *w)
{
    jw_number(w, "start", encounter->id ? encounter->start_s : NAN, 3);
    write_id(w, "treatment", encounter->treatment);
    patient_write("patient", &encounter->patient, w);
    for (size_t i = 0; i < PATIENT_FLAG_COUNT; i++)
        write_flag(w, patient_flag_name(i), encounter, patient_flag(encounter->flags, i));
    write_earlier("follows", &encounter->follows, w);
}

static void read_identity(const json_t *object, struct encounter *encounter)
{
    int64_t treatment = integer_member(object, "treatment");
    encounter->id = integer_member(object, "encounter");
    encounter->treatment = treatment ? treatment : encounter->id; /* release 1 has no treatments */
    encounter->start_s = number_member(object, "start");
    encounter->end_s = number_member(object, "end");
    encounter->identified_s = number_member(object, "identified");
    patient_read(json_object_get(object, "patient"), &encounter->patient);
    for (size_t i = 0; i < PATIENT_FLAG_COUNT; i++)
        patient_flag_set(&encounter->flags, i, true_member(object, patient_flag_name(i)));
    read_earlier(json_object_get(object, "follows"), &encounter->follows);
}

void write_encounter(const struct event *event, struct json_writer *w)
{
    write_identity(event->record, w);
    jw_number(w, "end", event->record->end_s, 3);
    jw_number(w, "identified", event->record->identified_s, 3);
    own_limits_write("limits", &event->record->limits, w);
    own_notices_write("notices", &event->record->limits, w);
}

bool read_encounter(const json_t *object, struct parsed_event *parsed)
{
    struct encounter *encounter = &parsed->payload.record;
    read_identity(object, encounter);
    own_limits_read(json_object_get(object, "limits"), &encounter->limits);
    own_notices_read(json_object_get(object, "notices"), &encounter->limits);
    return encounter->id && !isnan(encounter->start_s);
}

static void write_signal(const struct bed_status *status, enum source source, struct json_writer *w)
{
    const struct signal_format *format = &status->formats[source];
    if (!status->has_source[source]) {
        jw_null(w, source_name(source));
        return;
    }
    jw_object(w, source_name(source));
    jw_number(w, "rate_hz", format->rate_hz, 6);
    jw_array(w, "names");
    for (int i = 0; i < format->channels; i++)
        jw_string(w, NULL, format->channel[i].name);
    jw_end_array(w);
    jw_bool(w, "calibrated", format->calibrated);
    jw_end_object(w);
}

static void read_signal(const json_t *object, enum source source, struct bed_status *status)
{
    const json_t *names = json_object_get(object, "names");
    struct signal_format *format = &status->formats[source];
    status->has_source[source] = json_is_object(object);
    *format = (struct signal_format){
        .source = source, .rate_hz = number_member(object, "rate_hz"), .calibrated = true_member(object, "calibrated")};
    for (const char *name; format->channels < SIGNAL_MAX_CHANNELS &&
                           (name = json_string_value(json_array_get(names, (size_t)format->channels)));)
        text_copy(format->channel[format->channels++].name, sizeof format->channel->name, name);
}

static void write_limits(const struct bed_status *status, struct json_writer *w)
{
    jw_object(w, "limits");
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        const struct limit_status *limit = &status->limits[i];
        if (!limit->shown)
            continue;
        jw_object(w, limit_info(i)->key);
        jw_number(w, "value", limit->value, 6);
        jw_number(w, "profile", limit->profile, 6);
        jw_number(w, "min", limit->min, 6);
        jw_number(w, "max", limit->max, 6);
        jw_end_object(w);
    }
    jw_end_object(w);
}

static void write_notices(const struct bed_status *status, struct json_writer *w)
{
    jw_object(w, "notices");
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        const struct notice_status *notice = &status->notices[condition];
        if (!notice->shown)
            continue;
        jw_object(w, CONDITIONS[condition].kind);
        jw_string(w, "value", notice_name(notice->value));
        jw_string(w, "profile", notice_name(notice->profile));
        jw_string(w, "quietest", notice_name(notice->quietest));
        if (notice->value > notice_louder(notice->profile, CONDITIONS[condition].notice))
            jw_bool(w, "turned_down", true);
        jw_end_object(w);
    }
    jw_end_object(w);
}

static void read_notices(const json_t *object, struct bed_status *status)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        const json_t *member = json_object_get(object, CONDITIONS[condition].kind);
        struct notice_status *notice = &status->notices[condition];
        notice->shown = notice_parse(text_member(member, "value"), &notice->value) &&
                        notice_parse(text_member(member, "profile"), &notice->profile) &&
                        notice_parse(text_member(member, "quietest"), &notice->quietest) &&
                        condition_has_notice(condition);
    }
}

static void write_audio_pause(const struct audio_pause *pause, struct json_writer *w)
{
    if (!pause->on) {
        jw_null(w, "audio_pause");
        return;
    }
    jw_object(w, "audio_pause");
    jw_string(w, "by", pause->by);
    jw_number(w, "t", pause->t_s, 3);
    jw_number(w, "until", pause->until_s, 3);
    jw_end_object(w);
}

void write_bed(const struct event *event, struct json_writer *w)
{
    const struct bed_status *status = event->status;
    jw_string(w, "node", event->node);
    write_text(w, "unit", status->unit);
    jw_integer(w, "order", status->order);
    jw_string(w, "profile", status->profile);
    jw_string(w, "state", BED_STATES[status->state]);
    jw_bool(w, "absent", status->absent);
    jw_object(w, "signals");
    for (int source = 0; source < SOURCE_COUNT; source++)
        write_signal(status, source, w);
    jw_end_object(w);
    write_identity(&status->encounter, w);
    write_earlier("expects", &status->expects, w);
    write_limits(status, w);
    write_notices(status, w);
    write_audio_pause(&status->audio_pause, w);
}

bool read_bed(const json_t *object, struct parsed_event *parsed)
{
    struct bed_status *status = &parsed->payload.status;
    COPY_MEMBER(status->unit, object, "unit");
    COPY_MEMBER(status->profile, object, "profile");
    status->order = integer_member(object, "order");
    status->state = NAMED_MEMBER(object, "state", BED_STATES, BED_SHOWN_MONITORING);
    status->absent = true_member(object, "absent");
    for (int source = 0; source < SOURCE_COUNT; source++)
        read_signal(json_object_get(json_object_get(object, "signals"), source_name(source)), source, status);
    read_identity(object, &status->encounter);
    read_earlier(json_object_get(object, "expects"), &status->expects);
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        const json_t *limit = json_object_get(json_object_get(object, "limits"), limit_info(i)->key);
        status->limits[i] =
            (struct limit_status){json_is_object(limit), number_member(limit, "value"), number_member(limit, "profile"),
                                  number_member(limit, "min"), number_member(limit, "max")};
    }
    read_notices(json_object_get(object, "notices"), status);
    const json_t *pause = json_object_get(object, "audio_pause");
    status->audio_pause = (struct audio_pause){
        .on = json_is_object(pause), .t_s = number_member(pause, "t"), .until_s = number_member(pause, "until")};
    COPY_MEMBER(status->audio_pause.by, pause, "by");
    return parsed->event.bed;
}

void write_note(const struct event *event, struct json_writer *w)
{
    const struct note *note = event->note;
    jw_integer(w, "id", note->id);
    jw_string(w, "kind", note->kind);
    jw_string(w, "by", note->by);
    jw_number(w, "systolic", note->systolic_mmhg, 0);
    jw_number(w, "diastolic", note->diastolic_mmhg, 0);
    write_text(w, "text", note->text);
}

bool read_note(const json_t *object, struct parsed_event *parsed)
{
    struct note *note = &parsed->payload.note;
    note->id = integer_member(object, "id");
    note->systolic_mmhg = number_member(object, "systolic");
    note->diastolic_mmhg = number_member(object, "diastolic");
    COPY_MEMBER(note->kind, object, "kind");
    COPY_MEMBER(note->by, object, "by");
    COPY_MEMBER(note->text, object, "text");
    return note->id > 0;
}

void write_clock_step(const struct event *event, struct json_writer *w)
{
    jw_number(w, "since", event->clock_step->since_s, 3);
    jw_number(w, "shift_s", event->clock_step->shift_s, 3);
    jw_integer(w, "into", event->clock_step->into);
    jw_integer(w, "first_id", event->clock_step->first_id);
}

bool read_clock_step(const json_t *object, struct parsed_event *parsed)
{
    struct clock_step *step = &parsed->payload.clock_step;
    *step = (struct clock_step){number_member(object, "since"), number_member(object, "shift_s"),
                                integer_member(object, "into"), integer_member(object, "first_id")};
    return !isnan(step->since_s + step->shift_s) && step->into && step->first_id;
}
