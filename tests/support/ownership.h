/* Follows a station's events as a screen and a record would, and fails the test when one breaks the rule that
 * everything has one owner. */
#pragma once

#include "event/event.h"

enum { OWNERSHIP_BEDS = 3, OWNERSHIP_IDS = 4096 };

struct ownership {
    /* What staff are doing in the present step. */
    const char *step;
    const char *user;    /* NULL if nobody is */
    int64_t answering;   /* the alert that they acknowledge */
    bool naming;         /* they enter or confirm an identity */
    int64_t sending_off; /* the treatment that they discharge or put in standby */
    uint64_t seed;

    int64_t last_id;
    struct owned {
        enum { OWNED_NOTHING, OWNED_ALERT, OWNED_ENCOUNTER } what;
        int bed;
        struct alert alert;
        struct encounter encounter;
        int tachograms;
    } by_id[OWNERSHIP_IDS];
    struct {
        int64_t encounter;
        int turbulence_n;
    } beds[OWNERSHIP_BEDS];
};

/* Beds are named by one letter from A, in either case. */
void ownership_event(struct ownership *seen, const struct event *event);
/* What must hold between two steps. */
void ownership_check(const struct ownership *seen);
void ownership_require(const struct ownership *seen, bool holds, const char *rule);
/* 0 in standby. */
int64_t ownership_treatment_in(const struct ownership *seen, int bed);
