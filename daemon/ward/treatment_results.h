/* Keeps a treatment's turbulence and totals whole when it gains or loses an encounter. They stand with the encounter
 * that is open, or else with the one that ended last. */
#pragma once

#include "ward/ward.h"

/* Call it once the change is committed. With treatment 0 there is nothing to do. `done` may be NULL. It is called
 * exactly once, also if the store cannot be read, and perhaps before this returns. */
void treatment_results_refresh(struct ward *ward, int64_t treatment, void (*done)(void *context), void *context);
/* Tries again now and then for the beds whose results could not be loaded. */
void treatment_results_retry(struct ward *ward);
