#include "event/codecs.h"

static const char *const OUTAGE_CAUSES[] = {"stopped", "crashed", "frozen"};

const char *outage_cause_name(enum outage_cause cause)
{
    return OUTAGE_CAUSES[cause];
}

static void write_outage(const struct event *event, struct json_writer *w)
{
    jw_number(w, "start", event->outage->start_s, 3);
    jw_number(w, "end", event->outage->end_s, 3);
    jw_string(w, "cause", OUTAGE_CAUSES[event->outage->cause]);
    jw_string(w, "node", event->node);
}

static bool read_outage(const json_t *object, struct parsed_event *parsed)
{
    parsed->payload.outage = (struct outage){number_member(object, "start"), number_member(object, "end"),
                                             NAMED_MEMBER(object, "cause", OUTAGE_CAUSES, OUTAGE_STOPPED)};
    return parsed->payload.outage.start_s <= parsed->payload.outage.end_s;
}

static const struct {
    const char *name;
    size_t payload_size;
    bool has_source;
    event_writer *write;
    event_reader *read; /* NULL where nothing but the text is ever used again */
} TYPES[EVENT_TYPE_COUNT] = {
    [EVENT_BEAT] = {"beat", sizeof(struct beat_event), true, write_beat, read_beat},
    [EVENT_NUMBERS] = {"numbers", sizeof(struct numbers), false, write_numbers, read_numbers},
    [EVENT_RHYTHM] = {"rhythm", sizeof(enum rhythm_kind), true, write_rhythm, read_rhythm},
    [EVENT_TACHOGRAM] = {"tachogram", sizeof(struct tachogram), true, write_tachogram, read_tachogram},
    [EVENT_TURBULENCE] = {"turbulence", sizeof(struct turbulence_report), true, write_turbulence, read_turbulence},
    [EVENT_AGREEMENT] = {"agreement", sizeof(struct agreement_report), false, write_agreement, NULL},
    [EVENT_INDICES] = {"indices", sizeof(struct indices), true, write_indices, NULL},
    [EVENT_TOTALS] = {"totals", sizeof(struct totals_event), false, write_totals, read_totals},
    [EVENT_TEACHING] = {"teaching", sizeof(struct teaching_event), false, write_teaching, read_teaching},
    [EVENT_GAP] = {"gap", sizeof(struct gap), true, write_gap, read_gap},
    [EVENT_ALERT] = {"alert", sizeof(struct alert), false, write_alert, read_alert},
    [EVENT_BED] = {"bed", sizeof(struct bed_status), false, write_bed, read_bed},
    [EVENT_ENCOUNTER] = {"encounter", sizeof(struct encounter), false, write_encounter, read_encounter},
    [EVENT_NOTE] = {"note", sizeof(struct note), false, write_note, read_note},
    [EVENT_CLOCK_STEP] = {"clock-step", sizeof(struct clock_step), false, write_clock_step, read_clock_step},
    [EVENT_OUTAGE] = {"outage", sizeof(struct outage), false, write_outage, read_outage},
    [EVENT_TICK] = {"tick", 0, false, NULL, NULL},
};

const char *event_type_name(enum event_type type)
{
    return TYPES[type].name;
}

size_t event_payload_size(enum event_type type)
{
    return TYPES[type].payload_size;
}

bool event_has_source(enum event_type type)
{
    return TYPES[type].has_source;
}

void write_id(struct json_writer *w, const char *key, int64_t id)
{
    if (id)
        jw_integer(w, key, id);
    else
        jw_null(w, key);
}

void write_text(struct json_writer *w, const char *key, const char *text)
{
    jw_string(w, key, text[0] ? text : NULL);
}

size_t event_write(const struct event *event, enum event_form form, char text[EVENT_JSON_CAPACITY])
{
    struct json_writer w = jw_start(text, EVENT_JSON_CAPACITY);
    jw_object(&w, NULL);
    jw_string(&w, "type", TYPES[event->type].name);
    jw_number(&w, "t", event->t_s, event->type == EVENT_BEAT ? 4 : 3);
    if (TYPES[event->type].has_source)
        jw_string(&w, "source", source_name(event->source));
    if (TYPES[event->type].write)
        TYPES[event->type].write(event, &w);
    if (form == EVENT_OF_STATION) {
        jw_string(&w, "bed", event->bed);
        write_id(&w, "encounter", event->encounter);
    }
    jw_end_object(&w);
    return w.overflowed ? 0 : w.length;
}

int named_member(const json_t *object, const char *key, const char *const *names, size_t count, int otherwise)
{
    const char *text = text_member(object, key);
    for (size_t i = 0; i < count; i++)
        if (same_text(text, names[i]))
            return (int)i;
    return otherwise;
}

bool event_read(const json_t *object, struct parsed_event *parsed)
{
    const char *name = text_member(object, "type");
    enum event_type type = 0;
    while (type < EVENT_TYPE_COUNT && !same_text(name, TYPES[type].name))
        type++;
    if (type == EVENT_TYPE_COUNT)
        return false;
    parsed->event = (struct event){
        .type = type,
        .t_s = number_member(object, "t"),
        .source = member_is(object, "source", source_name(SOURCE_PPG)) ? SOURCE_PPG : SOURCE_ECG,
        .bed = text_member(object, "bed"),
        .node = text_member(object, "node"),
        .encounter = integer_member(object, "encounter"),
    };
    if (isnan(parsed->event.t_s))
        return false;
    if (!TYPES[type].read)
        return true;
    parsed->event.payload = memset(&parsed->payload, 0, TYPES[type].payload_size);
    return TYPES[type].read(object, parsed);
}
