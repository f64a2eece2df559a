/* What the last run left of this station's beds. */
#pragma once

#include "db/encounters.h"

/* Calls back with the name of each bed that the last run had. */
void stored_beds_each(sqlite3 *db, void (*bed)(void *context, const char *name), void *context);

/* False if the bed is new, or nothing of it can be read. `changed_s` gets the Unix time of its last change or signal.
 */
bool stored_bed_load(sqlite3 *db, const char *name, struct stored_bed *stored, double *changed_s);
/* Also after a load that returned false. */
void stored_bed_release(struct stored_bed *stored);
