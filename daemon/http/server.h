/* HTTP and websockets, on the daemon's loop. */
#pragma once

#include "api/services.h"

struct server;

/* Before the loop runs, so it may read `db` (the accounts), which it must not keep. Copies the config. */
struct server *server_start(uv_loop_t *loop, const struct server_config *config, const struct api_services *services,
                            sqlite3 *db, struct error *error);
/* "http://127.0.0.1:8480/", with the port that it really has. */
const char *server_url(const struct server *server);
/* After SIGHUP: takes what can change while running, a renewed certificate too, and logs what needs a restart. */
void server_reload(struct server *server, const struct server_config *config);
/* Closes every connection and handle. Store jobs and actions may still finish after it. */
void server_stop(struct server *server);
/* Call it after the loop has finished. It may run the loop again, so that libwebsockets can close its handles. */
void server_free(struct server *server);
