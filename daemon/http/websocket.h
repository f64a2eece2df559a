/* One websocket, between libwebsockets and its stream. A result of -1 closes the connection. */
#pragma once

#include "http/connection.h"

/* For struct api; `context` is the connections. */
const char *websocket_refusal(void *context, const struct identity *identity);
/* Closes those whose session or token has ended. */
void websockets_check_identities(struct connections *connections);

/* `protocol` is the Upgrade header, in libwebsockets' own memory. */
int websocket_consider_upgrade(struct connection *connection, char *protocol);
int websocket_open(struct connection *connection);
int websocket_receive(struct connection *connection, const void *bytes, size_t size);
int websocket_write(struct connection *connection);
