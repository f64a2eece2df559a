/* What all beds of a station share: the way from their clock to Unix time, and the source of ids. */
#pragma once

#include <sqlite3.h>
#include <stdint.h>

/* A central station keeps the node's number in the bits above these. */
enum { ID_BITS = 36 };

struct timebase {
    double phase_s;  /* the beds' clock less the steady clock */
    double offset_s; /* Unix time less the beds' clock */
    int64_t last_id;
};

void timebase_init(struct timebase *timebase, sqlite3 *db);
/* The beds' clock. It never steps. Its minutes start with Unix time's, so that a replay from a whole minute is
 * evaluated at the same moments as in `hrtd analyze`. */
double timebase_now_s(const struct timebase *timebase);
/* That clock as Unix time. It steps only when the offset is changed. */
double timebase_unix_s(const struct timebase *timebase);
/* By how much the wall clock has stepped away from `offset_s`; 0 if it has not. */
double timebase_step_s(const struct timebase *timebase);
/* For encounters, treatments, alerts and notes alike. */
int64_t timebase_next_id(struct timebase *timebase);
