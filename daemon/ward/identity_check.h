/* Guards against a mistyped number, which would merge two people's histories. It works on what the bus and the store
 * know, so a central station can check for all its nodes. */
#pragma once

#include "base/error.h"
#include "bus/bus.h"

#include <sqlite3.h>

/* Staff are about to give an encounter this identity. */
struct identity_question {
    struct patient patient;
    int64_t encounter; /* or 0 for a new one. What its own treatment says does not count */
    bool is_live;      /* the encounter is open, or will be */
};

/* Called exactly once, with the reason to ask staff, or NULL. */
struct identity_reply {
    void *context;
    void (*send)(void *context, const char *doubt);
};

/* True, with the reason, if another bed has the same number. `own_bed` is not looked at, and may be NULL. */
bool identity_is_in_another_bed(const struct bus *bus, const struct identity_question *question,
                                const struct bus_bed *own_bed, struct error *doubt);
/* The same on a central station, leaving out the beds of the node that asks. */
bool identity_is_on_another_node(const struct bus *bus, const struct identity_question *question, const char *node,
                                 struct error *doubt);
/* True, with the reason, if the number is known under another name or birth date, or that cannot be read. For a reader
 * thread. */
bool identity_contradicts_history(sqlite3 *db, const struct identity_question *question, struct error *doubt);
void identity_cannot_be_checked(struct error *doubt);
