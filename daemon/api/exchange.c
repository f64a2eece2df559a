#include "api/exchange.h"

#include "base/text.h"
#include "util/json_values.h"

#include <stdarg.h>

struct exchange *exchange_new(struct api *api)
{
    struct exchange *exchange = NEW(struct exchange);
    exchange->api = api;
    return exchange;
}

void exchange_free(struct exchange *exchange)
{
    request_release(&exchange->request);
    free(exchange);
}

void exchange_add_header(struct exchange *exchange, const char *format, ...)
{
    char line[sizeof exchange->response.headers];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text_append(exchange->response.headers, sizeof exchange->response.headers, "%s\r\n", line);
}

FILE *exchange_open(struct exchange *exchange)
{
    return must_have(open_memstream(&exchange->response.allocation, &exchange->response.size));
}

void exchange_finish(struct exchange *exchange, int status)
{
    struct response *response = &exchange->response;
    response->status = status;
    if (response->allocation)
        response->body = response->allocation;
    if (exchange->deliver)
        exchange->deliver(exchange->context, response);
    else
        free(response->allocation);
    exchange_free(exchange);
}

void exchange_send(struct exchange *exchange, FILE *body, const char *content_type)
{
    bool failed = ferror(body);
    if (fclose(body) != 0 || failed) {
        exchange_refuse(exchange, 503, "there is no memory for the answer");
        return;
    }
    exchange->response.content_type = content_type;
    exchange_finish(exchange, 200);
}

static void send_text(struct exchange *exchange, int status, char *json)
{
    struct response *response = &exchange->response;
    free(response->allocation);
    response->allocation = json;
    response->size = strlen(json);
    response->content_type = CONTENT_JSON;
    exchange_finish(exchange, status);
}

void exchange_send_json(struct exchange *exchange, int status, json_t *body)
{
    send_text(exchange, status, json_text(body));
    json_decref(body);
}

void exchange_relay(void *exchange, int status, const char *json)
{
    send_text(exchange, status, must_have(strdup(json)));
}

void exchange_refuse(struct exchange *exchange, int status, const char *format, ...)
{
    /* The cause may quote the client's bytes. It is formatted whole, and then cut between characters. */
    char raw[1024], cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    text_copy(cause, sizeof cause, raw);
    exchange_send_json(exchange, status, json_pack("{s:s}", "error", cause));
}

void exchange_put_off(struct exchange *exchange, int status, unsigned wait_s, const char *cause)
{
    exchange_add_header(exchange, "Retry-After: %u", wait_s);
    exchange_refuse(exchange, status, "%s; try again in %u s", cause, wait_s);
}
