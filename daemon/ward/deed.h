/* An action while the ward performs it. */
#pragma once

#include "ward/stay.h"
#include "ward/ward.h"

enum {
    STATUS_OK = 200,
    STATUS_BAD_REQUEST = 400,
    STATUS_NOT_FOUND = 404,
    STATUS_CONFLICT = 409,
    STATUS_UNAVAILABLE = 503,
};

struct deed {
    struct ward *ward;
    const json_t *action;
    const char *by;
    struct place *place; /* NULL for the station, or an encounter that has ended */
    json_t *encounter;   /* the one that it is about, if any */
    struct error error;
};

/* Sets the words and returns the status. */
#define REFUSE(deed, status, ...) (error_set(&(deed)->error, __VA_ARGS__), (status))

/* Each returns a status. One that refuses has changed nothing. */
int deed_acknowledge(struct deed *deed);
int deed_pause_audio(struct deed *deed);
int deed_resume_audio(struct deed *deed);
int deed_admit(struct deed *deed);
int deed_discharge(struct deed *deed);
int deed_standby(struct deed *deed);
int deed_move(struct deed *deed);
int deed_relearn(struct deed *deed);
int deed_limits(struct deed *deed);
int deed_identify(struct deed *deed);
int deed_note(struct deed *deed);
