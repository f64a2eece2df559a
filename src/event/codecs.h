/* The writer and the reader of each type's own members. Private to src/event. */
#pragma once

#include "event/json.h"
#include "event/json_members.h"

typedef void event_writer(const struct event *event, struct json_writer *w);
/* The payload is zeroed, and the event's own members are read already. */
typedef bool event_reader(const json_t *object, struct parsed_event *parsed);

/* signals.c */
event_writer write_beat, write_numbers, write_totals, write_gap;
event_reader read_beat, read_numbers, read_totals, read_gap;
/* rhythm.c */
event_writer write_rhythm, write_tachogram, write_turbulence, write_agreement, write_indices;
event_reader read_rhythm, read_tachogram, read_turbulence;
/* teaching.c */
event_writer write_teaching;
event_reader read_teaching;
/* alert.c */
event_writer write_alert;
event_reader read_alert;
/* encounter.c */
event_writer write_bed, write_encounter, write_note, write_clock_step;
event_reader read_bed, read_encounter, read_note, read_clock_step;

/* The index of the member's text among the names, of which one may be NULL for null; else `otherwise`. */
int named_member(const json_t *object, const char *key, const char *const *names, size_t count, int otherwise);
#define NAMED_MEMBER(object, key, names, otherwise) \
    named_member(object, key, names, sizeof(names) / sizeof *(names), otherwise)

/* Null for 0. */
void write_id(struct json_writer *w, const char *key, int64_t id);
/* Null for an empty text. */
void write_text(struct json_writer *w, const char *key, const char *text);
