/* A request on its way to its answer. Each call that answers also frees the exchange. */
#pragma once

#include "api/request.h"
#include "auth/auth.h"

#define CONTENT_JSON "application/json"

struct response {
    int status;
    const char *content_type;  /* a literal; NULL without a body */
    const char *cache_control; /* a literal; NULL for no-store */
    char headers[320];         /* further lines, each with its CRLF */
    const char *body;
    size_t size;
    char *allocation; /* for the receiver to free; NULL if the body is static */
};

struct exchange {
    struct api *api;
    struct request request;
    /* Called once with the answer. The transport sets it to NULL if the client goes away first. */
    void (*deliver)(void *context, const struct response *response);
    void *context;

    struct identity identity;
    char address[ADDRESS_CAPACITY]; /* the client's, also behind a proxy */
    const struct route *route;
    int64_t id;       /* the path's {id} */
    const char *name; /* the path's {name} */
    struct response response;
};

struct exchange *exchange_new(struct api *api);
void exchange_free(struct exchange *exchange);

/* No text from a client may go in a header. */
void exchange_add_header(struct exchange *exchange, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The stream for the body, which may be written on another thread. */
FILE *exchange_open(struct exchange *exchange);

/* Answers with `response` as it stands. */
void exchange_finish(struct exchange *exchange, int status);
/* Closes the stream and answers 200. */
void exchange_send(struct exchange *exchange, FILE *body, const char *content_type);
/* Takes the reference. */
void exchange_send_json(struct exchange *exchange, int status, json_t *body);
/* An action_reply's `send`. */
void exchange_relay(void *exchange, int status, const char *json);
/* Throws away any body written so far, whose stream must be closed. */
void exchange_refuse(struct exchange *exchange, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* The same, with a Retry-After header. */
void exchange_put_off(struct exchange *exchange, int status, unsigned wait_s, const char *cause);
