/* What all beds of a station share: the way from their clock to Unix time, and the source of ids. */
#pragma once

#include <sqlite3.h>
#include <stdint.h>

/* A central station keeps the node's number in the bits above these. */
enum { ID_BITS = 36 };

struct timebase {
    double offset_s; /* Unix time less the steady clock */
    int64_t last_id;
};

void timebase_init(struct timebase *timebase, sqlite3 *db);
/* By how much the wall clock has stepped away from `offset_s`; 0 if it has not. */
double timebase_step_s(const struct timebase *timebase);
/* For encounters, alerts and notes alike. */
int64_t timebase_next_id(struct timebase *timebase);
