/* The only place where an event becomes JSON, or JSON an event. */
#pragma once

#include "base/json.h"
#include "event/event.h"

#include <jansson.h>

/* Holds a note whose every character must be escaped. */
enum { EVENT_JSON_CAPACITY = 16384 };

enum event_form {
    EVENT_OF_RECORDING, /* as `hrtd analyze` prints it */
    EVENT_OF_STATION,   /* with `bed` and `encounter` */
};

/* Returns the text's length, or 0 if it does not fit. */
size_t event_write(const struct event *event, enum event_form form, char text[EVENT_JSON_CAPACITY]);

/* An event with the room for its payload. It must stay where it was read, and borrows its names from the JSON. */
struct parsed_event {
    struct event event;
    union {
        struct beat_event beat;
        struct numbers numbers;
        enum rhythm_kind rhythm;
        struct tachogram tachogram;
        struct turbulence_report turbulence;
        struct totals_event totals;
        struct teaching_event teaching;
        struct gap gap;
        struct alert alert;
        struct bed_status status;
        struct encounter record;
        struct note note;
        struct clock_step clock_step;
        struct outage outage;
    } payload;
};

/* Reads the events of every earlier release too. False for one that is malformed or of an unknown type. */
bool event_read(const json_t *object, struct parsed_event *parsed);

/* Parts of events that other answers and tables hold too. Those without a key write members of an open object. */
void turbulence_write(const struct turbulence *turbulence, struct json_writer *w);
void totals_write(const struct totals *totals, struct json_writer *w);
void patient_write(const char *key, const struct patient *patient, struct json_writer *w);
void patient_read(const json_t *object, struct patient *patient);
void own_limits_write(const char *key, const struct own_limits *limits, struct json_writer *w);
void own_limits_read(const json_t *object, struct own_limits *limits);
void own_notices_write(const char *key, const struct own_limits *limits, struct json_writer *w);
void own_notices_read(const json_t *object, struct own_limits *limits);
/* False unless the object is a well-formed `tachogram` event. */
bool tachogram_read(const json_t *object, struct tachogram *tachogram);
