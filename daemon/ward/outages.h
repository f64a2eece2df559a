/* Tells staff from when to when this station monitored nobody: it was stopped, had crashed, or was frozen. */
#pragma once

#include "ward/services.h"

struct outages {
    const struct ward_services *services;
    struct outage before_start; /* its start is NAN on the first run */
    double alive_s, saved_s;    /* on the steady clock */
};

/* Publishes the recent ones from `db` again. `has_beds` says whether a stop of this station is an outage. */
void outages_start(struct outages *outages, const struct ward_services *services, sqlite3 *db, bool has_beds);
/* A few times a second. */
void outages_advance(struct outages *outages, bool has_beds);
void outages_clock_stepped(struct outages *outages, double step_s);
void outages_stop(struct outages *outages);
