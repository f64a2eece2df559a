/* Stores a `clock-step` event: moves what an encounter recorded under a wrong clock to its right time and owner. */
#pragma once

/* They take the encounter as ?1, and the event's `since`, `shift_s`, `into` and `first_id` as ?2 to ?5. */
extern const char *const CLOCK_STEP_SQL[];
