/* Turbulence of one patient and one source, pooled over treatments from stored `tachogram` events. */
#pragma once

#include "base/json.h"
#include "base/signal.h"

#include <jansson.h>

struct turbulence_pool;

struct turbulence_pool *turbulence_pool_new(enum source source);
void turbulence_pool_free(struct turbulence_pool *pool);

/* In any order, in constant memory. False if the event is left out: it is the other source's, is malformed, or was
 * taken in AF or from a paced patient. */
bool turbulence_pool_add(struct turbulence_pool *pool, const json_t *tachogram);

/* Writes the members of a `turbulence` event, less "type", "t" and "window", into an object that the caller has opened.
 * They take under 1 KB. */
void turbulence_pool_write(const struct turbulence_pool *pool, struct json_writer *w);
