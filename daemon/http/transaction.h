/* One HTTP request and its answer, between libwebsockets and the API. A result of -1 closes the connection. */
#pragma once

#include "http/connection.h"

enum {
    MAX_HEAD_BYTES = 8192, /* a request line and its headers, with room for the cookies of a shared domain */
    MAX_WRITE_BYTES = 65536,
};

/* The request whose headers libwebsockets holds now, without its body. */
struct exchange *transaction_read_head(const struct connection *connection);

int transaction_begin(struct connection *connection);
int transaction_take_body(struct connection *connection, const void *bytes, size_t size);
int transaction_end_body(struct connection *connection);
int transaction_write(struct connection *connection);
/* Answers a request that is still being read or worked on, and then closes. */
void transaction_cut_short(struct connection *connection, int status, const char *cause);
