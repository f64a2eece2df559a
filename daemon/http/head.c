#include "http/head.h"

#include "base/array.h"
#include "base/text.h"

static const char SECURITY_HEADERS[] =
    "Content-Security-Policy: default-src 'none'; script-src 'self'; worker-src 'self'; style-src 'self'; "
    "font-src 'self'; img-src 'self'; connect-src 'self'; manifest-src 'self'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'\r\n"
    "X-Content-Type-Options: nosniff\r\n"
    "X-Frame-Options: DENY\r\n"
    "Referrer-Policy: same-origin\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n"
    "Cross-Origin-Opener-Policy: same-origin\r\n"
    "Permissions-Policy: camera=(), microphone=(), geolocation=()\r\n";

static const char *reason_for(int status)
{
    static const struct {
        int status;
        const char *reason;
    } REASONS[] = {
        {200, "OK"},
        {304, "Not Modified"},
        {400, "Bad Request"},
        {401, "Unauthorized"},
        {403, "Forbidden"},
        {404, "Not Found"},
        {405, "Method Not Allowed"},
        {408, "Request Timeout"},
        {409, "Conflict"},
        {411, "Length Required"},
        {413, "Content Too Large"},
        {426, "Upgrade Required"},
        {429, "Too Many Requests"},
        {503, "Service Unavailable"},
        {504, "Gateway Timeout"},
    };
    for (size_t i = 0; i < COUNT_OF(REASONS); i++)
        if (REASONS[i].status == status)
            return REASONS[i].reason;
    return "Error";
}

void head_write(const struct response *response, bool secure, bool closing, char text[HEAD_CAPACITY])
{
    snprintf(text, HEAD_CAPACITY, "HTTP/1.1 %d %s\r\nCache-Control: %s\r\n%s%s", response->status,
             reason_for(response->status), response->cache_control ? response->cache_control : "no-store",
             SECURITY_HEADERS, response->headers);
    if (response->content_type)
        text_append(text, HEAD_CAPACITY, "Content-Type: %s\r\nContent-Length: %zu\r\n", response->content_type,
                    response->size);
    text_append(text, HEAD_CAPACITY, "%s%s\r\n", secure ? "Strict-Transport-Security: max-age=31536000\r\n" : "",
                closing ? "Connection: close\r\n" : "");
}
