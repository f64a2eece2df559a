/* The API's answers from the database (docs/api.md, "Reading"). Plain functions, for any thread. */
#pragma once

#include "base/error.h"

#include <jansson.h>
#include <sqlite3.h>
#include <stdint.h>
#include <stdio.h>

enum { HISTORY_DEFAULT_LIMIT = 1000, HISTORY_MAX_LIMIT = 10000 };

/* What is not given is 0, NAN or NULL. */
struct history_query {
    int64_t encounter;
    double from_s, to_s;
    int64_t limit;
    int64_t points;
    const char *unit, *bed, *kind, *patient, *search, *label, *source, *type;
    bool only_open, only_closed;
    bool newest_first;
    bool whole_treatment; /* all the encounters of the treatment that `encounter` belongs to */
};

/* From an object of strings, named as in a request's query. The result borrows from it. */
bool history_query_read(const json_t *parameters, struct history_query *query, struct error *error);

/* With HTTP's numbers. */
enum history_status { HISTORY_OK = 200, HISTORY_BAD_QUERY = 400, HISTORY_NOT_FOUND = 404, HISTORY_FAILED = 503 };

/* After anything but HISTORY_OK, `error` has the cause and the output must be thrown away. */
typedef enum history_status history_function(sqlite3 *db, const struct history_query *query, FILE *out,
                                             struct error *error);

history_function history_encounters, history_patients, history_audit, history_alert_load;
/* Of query->encounter: */
history_function history_encounter, history_waves, history_trend, history_beats, history_gaps, history_results,
    history_tachogram, history_encounter_csv;
/* Of query->patient: */
history_function history_patient, history_patient_csv;

/* Calls back with the stored alerts, newest first, until the callback returns false. It ignores `limit`. */
enum history_status history_each_alert(sqlite3 *db, const struct history_query *query,
                                       bool (*alert)(void *context, int64_t id, double raised_s, const char *event),
                                       void *context, struct error *error);

/* 0 if the patient has none. */
int64_t history_latest_encounter(sqlite3 *db, const char *patient);

struct history_span {
    int64_t encounter;
    double start_s;
    double end_s; /* NAN while the encounter is open */
};

enum history_status history_find_encounter(sqlite3 *db, int64_t encounter, struct history_span *span,
                                           struct error *error);
