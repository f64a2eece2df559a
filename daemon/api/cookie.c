#include "api/cookie.h"

#include "api/api.h"

#include <math.h>
#include <string.h>

enum {
    PREFIX_CAPACITY = 32,
    LONGEST_COOKIE_S = 400 * 86400, /* the most that browsers allow */
};

/* The name with its '='. Browsers share cookies among a host's ports, so the port keeps two daemons apart. */
static size_t write_prefix(const struct site *site, char prefix[PREFIX_CAPACITY])
{
    return (size_t)snprintf(prefix, PREFIX_CAPACITY, "%shrtd-%d=", site->secure ? "__Host-" : "", site->port);
}

const char *cookie_find(const struct exchange *exchange, size_t *length)
{
    char prefix[PREFIX_CAPACITY];
    size_t prefix_length = write_prefix(&exchange->api->site, prefix);
    const char *pair = exchange->request.header[HEADER_COOKIE];
    for (; pair && *(pair += strspn(pair, "; ")); pair += strcspn(pair, ";")) {
        if (strncmp(pair, prefix, prefix_length) == 0) {
            *length = strcspn(pair + prefix_length, "; ");
            return pair + prefix_length;
        }
    }
    return NULL;
}

static void add_cookie(struct exchange *exchange, const char *value, size_t length, double max_age_s)
{
    const struct site *site = &exchange->api->site;
    char prefix[PREFIX_CAPACITY];
    write_prefix(site, prefix);
    exchange_add_header(exchange, "Set-Cookie: %s%.*s; Path=/; Max-Age=%.0f; HttpOnly; SameSite=Strict%s", prefix,
                        (int)length, value, max_age_s, site->secure ? "; Secure" : "");
}

void cookie_set(struct exchange *exchange, const char *secret, size_t length)
{
    bool expires = !isnan(exchange->identity.expires_s);
    add_cookie(exchange, secret, length, expires ? exchange->api->auth.session_s : LONGEST_COOKIE_S);
}

void cookie_clear(struct exchange *exchange)
{
    add_cookie(exchange, "", 0, 0);
}
