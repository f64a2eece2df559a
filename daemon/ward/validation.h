/* Reads a request (action.h) into a struct, checking and trimming what staff typed. */
#pragma once

#include "encounter/encounter.h"

#include <jansson.h>

enum action_kind {
    ACTION_ACKNOWLEDGE,
    ACTION_PAUSE_AUDIO,
    ACTION_RESUME_AUDIO,
    ACTION_ADMIT,
    ACTION_DISCHARGE,
    ACTION_STANDBY,
    ACTION_MOVE,
    ACTION_RELEARN,
    ACTION_LIMITS,
    ACTION_NOTICES,
    ACTION_IDENTIFY,
    ACTION_NOTE,
    ACTION_KIND_COUNT,
};
const char *action_name(enum action_kind kind);

struct action {
    enum action_kind kind;
    char by[USER_CAPACITY];
    /* One byte longer than any bed's name, so that a name that was cut short matches none. */
    char bed[CONFIG_NAME_CAPACITY + 4], to[CONFIG_NAME_CAPACITY + 4];
    int64_t alert;
    int64_t encounter;
    bool names_encounter; /* also as null, which is standby */
    bool confirmed;
    struct identification identity; /* for admit and identify; for move, its `same_patient` */
    struct {
        bool given;
        double value; /* NAN returns to the profile's */
    } limits[LIMIT_COUNT];
    struct {
        bool given, is_own; /* otherwise it returns to the profile's */
        enum notice value;
    } notices[CONDITION_COUNT];
    struct note note;
    double note_t_s; /* NAN for now */
    char *detail;    /* JSON for the audit trail, or NULL; the caller frees it, also after a failure */
};

bool action_read(const json_t *request, struct action *action, struct error *error);
