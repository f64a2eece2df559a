#include "monitor/event.h"

#include <math.h>

enum event_type event_type_of(const struct event *event)
{
    return event->type;
}

const char *event_type_name(enum event_type type)
{
    static const char *const NAMES[] = {"beat",      "numbers", "rhythm", "tachogram", "turbulence",
                                        "agreement", "indices", "totals", "gap",       "alert"};
    return NAMES[type];
}

static void write_beat(const struct beat_event *event, struct json_writer *w)
{
    static const char *const PULSES[] = {NULL, "PN", "PV", "PN0", "PN1", "none"};
    const struct beat *beat = event->beat;
    jw_string(w, "source", source_name(beat->source));
    jw_string(w, "label", (const char[]){(char)beat->label, '\0'});
    if (beat->source == SOURCE_PPG)
        jw_string(w, "pulse", PULSES[beat->pulse]);
    if (beat->after_gap)
        jw_bool(w, "after_gap", true);
    if (!isnan(event->transit_ms))
        jw_number(w, "transit_ms", event->transit_ms, 1);
}

static void write_numbers(const struct numbers *numbers, struct json_writer *w)
{
    jw_number(w, "hr", numbers->rate_bpm[SOURCE_ECG], 0);
    jw_number(w, "pr", numbers->rate_bpm[SOURCE_PPG], 0);
    jw_number(w, "spo2", numbers->spo2_percent, 1);
    jw_number(w, "pi", numbers->perfusion_percent, 2);
    jw_number(w, "vpb_min", numbers->vpbs_per_minute, 0);
    jw_string(w, "vpb_source", isnan(numbers->vpbs_per_minute) ? NULL : source_name(numbers->vpb_source));
    jw_number(w, "transit_ms", numbers->transit_ms, 0);
    jw_string(w, "ecg", numbers->state[SOURCE_ECG]);
    jw_string(w, "ppg", numbers->state[SOURCE_PPG]);
    jw_number(w, "ecg_quality", numbers->quality[SOURCE_ECG], 2);
    jw_number(w, "ppg_quality", numbers->quality[SOURCE_PPG], 2);
}

static void write_totals(const struct totals *totals, struct json_writer *w)
{
    jw_integer(w, "beats", totals->beats);
    jw_integer(w, "vpbs", totals->vpbs);
    jw_number(w, "monitored_s", totals->monitored_s, 1);
    af_burden_write(&totals->burden, w);
}

static void write_gap(const struct gap *gap, double clock_offset_s, struct json_writer *w)
{
    jw_string(w, "source", source_name(gap->source));
    jw_number(w, "start", gap->start_s + clock_offset_s, 3);
    jw_number(w, "end", gap->end_s + clock_offset_s, 3);
    jw_string(w, "cause", gap->cause);
}

void event_write(const struct event *event, double clock_offset_s, struct json_writer *w)
{
    jw_string(w, "type", event_type_name(event->type));
    jw_number(w, "t", event->t_s + clock_offset_s, event->type == EVENT_BEAT ? 4 : 3);
    switch (event->type) {
    case EVENT_BEAT:
        write_beat(&event->beat, w);
        break;
    case EVENT_NUMBERS:
        write_numbers(event->numbers, w);
        break;
    case EVENT_TOTALS:
        write_totals(event->totals, w);
        break;
    case EVENT_GAP:
        write_gap(event->gap, clock_offset_s, w);
        break;
    case EVENT_ALERT:
        alert_write(event->alert.alert, event->alert.change, clock_offset_s, w);
        break;
    default:
        finding_write(event->finding, w);
    }
}
