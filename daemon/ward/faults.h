/* The station's own technical alerts: its storage and its links. They are answered like any other alert. */
#pragma once

#include "bus/bus.h"
#include "ward/timebase.h"

struct faults;

struct faults *faults_new(struct bus *bus, struct timebase *timebase);
void faults_free(struct faults *faults);
/* Ends those that the last run left open: what still fails will be found again. */
void faults_end_stored(struct faults *faults, sqlite3 *db);

/* `part` names what fails, "storage" or "node A". A NULL reason says that it works. Logs each change. */
void faults_set(struct faults *faults, const char *part, enum condition condition, const char *reason);
bool faults_acknowledge(struct faults *faults, int64_t alert_id, const char *by);
void faults_advance(struct faults *faults);
