#include "config/address.h"

#include "base/parse.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool is_host_name(const char *host)
{
    if (!host[strspn(host, "0123456789.")]) /* a mistyped IPv4 address */
        return false;
    while (isalnum((unsigned char)*host) || (*host && strchr("-._", *host)))
        host++;
    return !*host;
}

bool address_parse(const char *key, const char *text, char host[ADDRESS_HOST_CAPACITY], int *port, struct error *error)
{
    bool bracketed = *text == '[';
    const char *start = text + bracketed;
    size_t length = strcspn(start, bracketed ? "]" : ":");
    const char *rest = start + length + (bracketed && start[length]);
    snprintf(host, ADDRESS_HOST_CAPACITY, "%.*s", (int)length, start);
    if (length >= ADDRESS_HOST_CAPACITY || (*rest && (*rest != ':' || strpbrk(rest + 1, ":/"))) ||
        (bracketed && !start[length]) || !(address_is_numeric(host) || is_host_name(host)))
        return error_set(error, "%s must be HOST:PORT, such as 127.0.0.1:8480 or [::1]:8480, not '%s'", key, text);
    *port = ADDRESS_NO_PORT;
    return !*rest || parse_integer("the port", rest + 1, 0, 65535, port, error);
}

bool address_is_numeric(const char *host)
{
    struct in6_addr bytes;
    return inet_pton(AF_INET, host, &bytes) == 1 || inet_pton(AF_INET6, host, &bytes) == 1;
}

bool address_is_loopback(const char *host)
{
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, host, &v4) == 1)
        return ntohl(v4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return inet_pton(AF_INET6, host, &v6) == 1 && memcmp(&v6, &in6addr_loopback, sizeof v6) == 0;
}

size_t web_origin_length(const char *url)
{
    size_t scheme = strncasecmp(url, "http://", 7) == 0 ? 7 : strncasecmp(url, "https://", 8) == 0 ? 8 : 0;
    int depth = 0;
    for (const char *at = url; *at; at++) {
        depth += (*at == '{') - (*at == '}');
        if (!depth && (*at == ' ' || *at == '\t'))
            return 0;
    }
    size_t host = scheme ? strcspn(url + scheme, "/?#") : 0;
    return host ? scheme + host : 0;
}
