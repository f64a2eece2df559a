/* Picks up where the last run left off. */
#pragma once

#include "ward/stay.h"

/* A stored encounter as its event, which the caller releases; NULL if there is none. */
json_t *encounter_load(sqlite3 *db, int64_t id);

/* Before the place gets its stay: keeps a replay clock from going back over what is stored. */
void resume_clock(sqlite3 *db, struct place *place);
/* After its devices are attached: takes up the bed's open encounter or its standby. False if it is new. */
bool resume_stay(sqlite3 *db, struct stay *stay);

/* The names of this station's beds in the last run, as an array that the caller releases. */
json_t *resume_bed_names(sqlite3 *db);
/* Ends the alerts that the station itself had open: what still fails will be found again. */
void resume_station_alerts(sqlite3 *db, struct outlet *outlet);
