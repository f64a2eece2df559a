/* Posts alerts to the config's webhooks. Unlike the other links, they follow a reload. */
#pragma once

#include "link/link.h"

/* `server_url` is where the station listens. */
struct link *webhooks_start(const struct link_services *services, const struct config *config, const char *server_url,
                            sqlite3 *db);
void webhooks_reload(struct link *link, const struct config *config);
/* The whole answer to GET webhooks. */
void webhooks_write_list(const struct link *link, FILE *out);
