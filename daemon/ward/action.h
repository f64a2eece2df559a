/* What staff do, as JSON, so that it can travel from a central station to a node unchanged.
 *
 * An action is the request's body (docs/api.md, "Acting") with these members set from the route:
 *   "action": "acknowledge", with "alert"
 *             "pause-audio", "resume-audio", "admit", "discharge", "standby", "move", "relearn", "limits", with "bed"
 *             "identify" (PATCH), "note", with "encounter"
 *             "waves", with "encounter" and "query": a central station asks a node, which alone has them stored
 *   "by": the user's name
 * Whoever performs it checks every other member and writes the audit trail. */
#pragma once

#include <jansson.h>

/* Called exactly once, on the loop, within about ten seconds and perhaps before the action's call returns.
 * `status` is HTTP's; `json` is the answer's body, borrowed until return. */
struct action_reply {
    void *context;
    void (*send)(void *context, int status, const char *json);
};

void action_refuse(const struct action_reply *reply, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
