/* The station's links to other systems, MQTT, HL7 and webhooks, as far as the config has any. */
#pragma once

#include "link/services.h"

struct links;

/* Before the ward starts, so that they hear its first events. Reads `db`, and does not keep it. */
struct links *links_start(const struct link_services *services, const struct config *config, const char *server_url,
                          sqlite3 *db, struct error *error);
/* The webhooks follow it. A change to the other links takes a restart, and is logged. */
void links_reload(struct links *links, const struct config *config);
/* Before the store stops. */
void links_stop(struct links *links);
/* Call it after the loop has finished. */
void links_free(struct links *links);

/* Four times a second. */
void links_advance(struct links *links);
/* Takes a webhook's test, and on a central station an action about a node's bed. False for any other action. */
bool links_forward(struct links *links, const json_t *action, struct action_reply reply);
/* On a node, asks the central stations whether the other nodes know the number. The reply comes later, within a few
 * seconds. False, with no reply, if there is nobody to ask. */
bool links_check_identity(struct links *links, const struct identity_question *question, struct identity_reply reply);
void links_write_metrics(const struct links *links, FILE *out);
/* The whole answer to GET webhooks. */
void links_write_webhooks(const struct links *links, FILE *out);
