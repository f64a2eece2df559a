/* Does an action to the beds, once all that it needs has been looked up. */
#pragma once

#include "db/encounters.h"
#include "ward/validation.h"
#include "ward/ward.h"

struct action_context {
    struct ward *ward;
    struct action action;
    struct ward_bed *bed;            /* NULL for the station, or an encounter that has ended */
    struct stored_encounter subject; /* the encounter that it is about, if any. An admit replaces it */
    struct encounter_list related;   /* to the subject of an identify, or to the encounter in a move's target */

    /* The outcome: */
    struct error refusal;
    const char *question; /* set with STATUS_CONFLICT if a confirmation would lift the refusal */
    const char *field;    /* the limit or the kind of alert that a refusal is about, if any */
    bool deferred;
    int64_t changed_treatments[2]; /* that have gained or lost an encounter */
};

/* Sets the words and gives the status. */
#define REFUSE(context, status, ...) (error_set(&(context)->refusal, __VA_ARGS__), (status))

/* Returns a status. An action that is refused has changed nothing. */
int action_perform(struct action_context *context);
/* False if the action gives no encounter a number that it does not have already. */
bool action_identity_question(const struct action_context *context, struct identity_question *question);
