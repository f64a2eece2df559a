#include "event/codecs.h"

static const char *const PULSES[] = {NULL, "PN", "PV", "PN0", "PN1", "none"};
static const char *const STATES[] = {NULL, "good", "learning", "poor", "flat", "off", "lost"};
static const char *const GAP_CAUSES[] = {NULL, "sensor-off", "device-lost", "missing", "noise", "restart"};
static const char *const QUALITY_KEYS[SOURCE_COUNT] = {"ecg_quality", "ppg_quality"};

const char *pulse_type_name(enum pulse_type pulse)
{
    return PULSES[pulse];
}

const char *shown_state_name(enum shown_state state)
{
    return STATES[state];
}

const char *gap_cause_name(enum gap_cause cause)
{
    return GAP_CAUSES[cause];
}

void write_beat(const struct event *event, struct json_writer *w)
{
    const struct beat_event *beat = event->beat;
    jw_string(w, "label", (const char[]){(char)beat->label, '\0'});
    if (event->source == SOURCE_PPG)
        jw_string(w, "pulse", PULSES[beat->pulse]);
    if (beat->after_gap)
        jw_bool(w, "after_gap", true);
    if (!isnan(beat->transit_ms))
        jw_number(w, "transit_ms", beat->transit_ms, 1);
}

bool read_beat(const json_t *object, struct parsed_event *parsed)
{
    const char *label = text_member(object, "label");
    parsed->payload.beat = (struct beat_event){.label = label ? label[0] : 0,
                                               .pulse = NAMED_MEMBER(object, "pulse", PULSES, PULSE_UNTYPED),
                                               .after_gap = true_member(object, "after_gap"),
                                               .transit_ms = number_member(object, "transit_ms")};
    return label && strlen(label) == 1;
}

void write_numbers(const struct event *event, struct json_writer *w)
{
    const struct numbers *numbers = event->numbers;
    for (enum measurement i = 0; i < MEASUREMENT_COUNT; i++)
        jw_number(w, MEASUREMENTS[i].key, numbers->value[i], MEASUREMENTS[i].decimals);
    jw_string(w, "vpb_source", isnan(numbers->value[MEASUREMENT_VPB_RATE]) ? NULL : source_name(numbers->vpb_source));
    if (numbers->premature.in_doubt) {
        jw_integer(w, "premature_min", numbers->premature.last_minute);
        jw_number(w, "ventricular_percent", numbers->premature.ventricular_percent, 0);
    }
    for (int source = 0; source < SOURCE_COUNT; source++) {
        jw_string(w, source_name(source), STATES[numbers->state[source]]);
        jw_number(w, QUALITY_KEYS[source], numbers->quality[source], 2);
    }
}

bool read_numbers(const json_t *object, struct parsed_event *parsed)
{
    struct numbers *numbers = &parsed->payload.numbers;
    for (enum measurement i = 0; i < MEASUREMENT_COUNT; i++)
        numbers->value[i] = number_member(object, MEASUREMENTS[i].key);
    numbers->vpb_source = member_is(object, "vpb_source", source_name(SOURCE_PPG)) ? SOURCE_PPG : SOURCE_ECG;
    numbers->premature =
        (struct premature_rate){json_object_get(object, "premature_min"), (int)integer_member(object, "premature_min"),
                                (float)number_member(object, "ventricular_percent")};
    for (int source = 0; source < SOURCE_COUNT; source++) {
        numbers->state[source] = NAMED_MEMBER(object, source_name(source), STATES, SHOWN_POOR);
        numbers->quality[source] = number_member(object, QUALITY_KEYS[source]);
    }
    return true;
}

void totals_add(struct totals *totals, const struct totals *other, int sign)
{
    totals->beats += sign * other->beats;
    totals->vpbs += sign * other->vpbs;
    totals->monitored_s += sign * other->monitored_s;
    totals->af_s += sign * other->af_s;
    totals->rhythm_known_s += sign * other->rhythm_known_s;
    premature_counts_add(&totals->premature, &other->premature, sign);
}

void totals_write(const struct totals *totals, struct json_writer *w)
{
    jw_integer(w, "beats", totals->beats);
    jw_integer(w, "vpbs", totals->vpbs);
    jw_integer(w, "premature", totals->premature.beats);
    jw_integer(w, "premature_in_doubt", totals->premature.in_doubt);
    jw_number(w, "premature_ventricular", totals->premature.ventricular, 1);
    jw_number(w, "monitored_s", totals->monitored_s, 1);
    jw_number(w, "af_s", totals->af_s, 1);
    jw_number(w, "rhythm_known_s", totals->rhythm_known_s, 1);
    jw_number(w, "af_burden", totals->rhythm_known_s > 0 ? 100 * totals->af_s / totals->rhythm_known_s : NAN, 1);
}

static struct totals totals_of(const json_t *object)
{
    int64_t vpbs = integer_member(object, "vpbs");
    struct premature_counts premature = {vpbs, 0, (double)vpbs}; /* Version 1.0 counted only VPBs. */
    if (json_object_get(object, "premature"))
        premature =
            (struct premature_counts){integer_member(object, "premature"), integer_member(object, "premature_in_doubt"),
                                      fmax(number_member(object, "premature_ventricular"), 0)};
    return (struct totals){integer_member(object, "beats"),
                           vpbs,
                           fmax(number_member(object, "monitored_s"), 0),
                           fmax(number_member(object, "af_s"), 0),
                           fmax(number_member(object, "rhythm_known_s"), 0),
                           premature};
}

void write_totals(const struct event *event, struct json_writer *w)
{
    const struct totals_event *totals = event->totals;
    totals_write(&totals->treatment, w);
    if (totals->treatment.beats == totals->encounter.beats)
        return;
    jw_object(w, "in_encounter");
    totals_write(&totals->encounter, w);
    jw_end_object(w);
}

bool read_totals(const json_t *object, struct parsed_event *parsed)
{
    const json_t *own = json_object_get(object, "in_encounter");
    parsed->payload.totals = (struct totals_event){totals_of(object), totals_of(own ? own : object)};
    return true;
}

void write_gap(const struct event *event, struct json_writer *w)
{
    jw_number(w, "start", event->gap->start_s, 3);
    jw_number(w, "end", event->gap->end_s, 3);
    jw_string(w, "cause", GAP_CAUSES[event->gap->cause]);
}

bool read_gap(const json_t *object, struct parsed_event *parsed)
{
    parsed->payload.gap = (struct gap){number_member(object, "start"), number_member(object, "end"),
                                       NAMED_MEMBER(object, "cause", GAP_CAUSES, GAP_MISSING)};
    return !isnan(parsed->payload.gap.start_s) && parsed->payload.gap.cause;
}
