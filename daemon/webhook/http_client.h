/* HTTP requests through libcurl, on the loop. Certificates are checked, and redirects are not followed. */
#pragma once

#include <stdbool.h>
#include <uv.h>

struct curl_slist;

/* Its texts are copied. */
struct http_request {
    const char *url;
    const char *body;           /* NULL only connects, and sends nothing */
    struct curl_slist *headers; /* taken over; may be NULL */
    const char *tls_ca, *proxy; /* may be NULL */
    double timeout_s;
};

struct http_result {
    enum http_outcome {
        HTTP_ACCEPTED,
        HTTP_NOT_CONNECTED,
        HTTP_UNANSWERED, /* it may have arrived */
        HTTP_REFUSED,
    } outcome;
    double retry_after_s; /* as the server asks, or 0 */
    char failure[96];     /* in words that quote neither the request nor the answer */
};

typedef void http_callback(void *context, const struct http_result *result);

struct http_client;
struct http_transfer;

/* NULL if libcurl is missing. */
struct http_client *http_client_new(uv_loop_t *loop);
/* Every transfer must have ended or been cancelled. The loop then frees the client. */
void http_client_close(struct http_client *client);

/* Calls back once, in a later turn of the loop, unless the transfer is cancelled. */
struct http_transfer *http_client_post(struct http_client *client, const struct http_request *request,
                                       http_callback *done, void *context);
void http_transfer_cancel(struct http_transfer *transfer);
/* Returns the longer list. */
struct curl_slist *http_add_header(struct curl_slist *headers, const char *line);
