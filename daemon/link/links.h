/* The station's links to other systems, MQTT and HL7, as far as the config has any. */
#pragma once

#include "link/services.h"

struct links;

/* Before the ward starts, so that they hear its first events. Reads `db`, and does not keep it. */
struct links *links_start(const struct link_services *services, const struct config *config, sqlite3 *db,
                          struct error *error);
/* Logs it if the links' settings have changed: that takes a restart. */
void links_reload(struct links *links, const struct config *config);
/* Before the store stops. */
void links_stop(struct links *links);
/* Call it after the loop has finished. */
void links_free(struct links *links);

/* Four times a second. */
void links_advance(struct links *links);
/* On a central station, sends an action about a node's bed to that node. False if it is this station's own. */
bool links_forward(struct links *links, const json_t *action, struct action_reply reply);
/* On a node, asks the central stations whether the other nodes know the number. The reply comes later, within a few
 * seconds. False, with no reply, if there is nobody to ask. */
bool links_check_identity(struct links *links, const struct identity_question *question, struct identity_reply reply);
void links_write_metrics(const struct links *links, FILE *out);
