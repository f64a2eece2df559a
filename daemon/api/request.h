/* One HTTP request, as the transport hands it over: parsed and percent-decoded, and not yet trusted in any way. */
#pragma once

#include "base/error.h"

#include <jansson.h>

enum method { METHOD_GET, METHOD_HEAD, METHOD_POST, METHOD_PATCH, METHOD_DELETE, METHOD_OTHER };

enum header {
    HEADER_HOST,
    HEADER_ORIGIN,
    HEADER_COOKIE,
    HEADER_AUTHORIZATION,
    HEADER_FORWARDED_FOR,
    HEADER_IF_NONE_MATCH,
    HEADER_COUNT,
};

enum { REQUEST_MAX_BODY_BYTES = 16384, REQUEST_MAX_NESTING = 8, ADDRESS_CAPACITY = 48 };

/* It owns all that it points to. */
struct request {
    enum method method;
    char *path;
    json_t *parameters;         /* strings by name; NULL for none */
    const char *fault;          /* a literal: why the query cannot be used */
    char *header[HEADER_COUNT]; /* NULL where absent */
    char peer[ADDRESS_CAPACITY];
    char *body;
    size_t body_size;
};

const char *method_name(enum method method);

/* `pair` is "name=value". */
void request_add_parameter(struct request *request, const char *pair);
void request_add_body(struct request *request, const void *bytes, size_t size);
void request_release(struct request *request);

/* A JSON object from a client; no text at all is an empty one. The caller releases it. */
json_t *request_parse_object(const char *text, size_t size, struct error *error);
