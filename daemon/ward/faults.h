/* The station's own technical alerts: its storage and its links. They live and are answered like any other alert. */
#pragma once

#include "ward/outlet.h"

struct faults;

struct faults *faults_new(struct outlet *outlet);
void faults_free(struct faults *faults);

/* `part` names what fails, "storage" or "node A". `kind` and `reason` are as for monitor_set_fault. Logs each change.
 */
void faults_set(struct faults *faults, const char *part, const char *kind, const char *reason);
bool faults_acknowledge(struct faults *faults, int64_t alert_id, const char *by);
void faults_advance(struct faults *faults);
