/* What staff do. It comes as JSON, so that it can travel from a central station to a node unchanged.
 *
 * A request is the body of docs/api.md, "Acting", with these members set from the route:
 *   "action": "acknowledge", with "alert"
 *             "pause-audio", "resume-audio", "admit", "discharge", "standby", "move", "relearn", "limits" and
 *             "notices", with "bed"
 *             "identify" (PATCH), "note", with "encounter"
 *             "waves", with "encounter" and "query": a central station asks a node, which alone has them stored
 *             "test-webhook", with "webhook": the links answer it
 *   "by": the user's name
 * Whoever performs it checks every other member and writes the audit trail. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

/* HTTP's numbers. */
enum {
    STATUS_OK = 200,
    STATUS_BAD_REQUEST = 400,
    STATUS_NOT_FOUND = 404,
    STATUS_CONFLICT = 409,
    STATUS_UNAVAILABLE = 503,
};

/* Called exactly once, on the loop, within about ten seconds and perhaps before the action's call returns.
 * `json` is the answer's body, borrowed until return. */
struct action_reply {
    void *context;
    void (*send)(void *context, int status, const char *json);
};

void action_refuse(const struct action_reply *reply, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Refuses with 400, and names the limit or the kind of alert at fault, so that a page can show the reason beside it. */
void action_refuse_field(const struct action_reply *reply, const char *field, const char *reason);
/* Refuses with 409 until the request is repeated with "confirm". `question` names what is asked, for programs. */
void action_ask(const struct action_reply *reply, const char *question, const char *reason);
/* `deferred` says that it will take effect later. */
void action_confirm(const struct action_reply *reply, int64_t encounter, bool deferred);
