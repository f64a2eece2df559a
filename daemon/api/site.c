#include "api/site.h"

#include "base/text.h"

#include <arpa/inet.h>
#include <openssl/x509v3.h>
#include <string.h>
#include <unistd.h>

enum { NAME_CAPACITY = 256 };

static const char BETWEEN_HOSTS[] = ", \t";

static bool is_address(const char *text)
{
    struct in6_addr address;
    return inet_pton(AF_INET, text, &address) == 1 || inet_pton(AF_INET6, text, &address) == 1;
}

/* The name in "NAME", "NAME:PORT" or "[ADDRESS]:PORT", without a final dot. Empty if it is too long. */
static void name_of(const char *authority, size_t length, char name[NAME_CAPACITY])
{
    bool bracketed = *authority == '[';
    size_t end = strcspn(authority, bracketed ? "]" : ":");
    end = end < length ? end : length;
    end -= end > 0 && authority[end - 1] == '.';
    snprintf(name, NAME_CAPACITY, "%.*s", end < NAME_CAPACITY ? (int)end - bracketed : 0, authority + bracketed);
}

/* With `with_port`, an entry must be the whole of `wanted`; otherwise its name alone counts. */
static bool is_listed(const char *hosts, const char *wanted, bool with_port)
{
    for (const char *entry = hosts; entry && *(entry += strspn(entry, BETWEEN_HOSTS));) {
        size_t length = strcspn(entry, BETWEEN_HOSTS);
        char name[NAME_CAPACITY];
        name_of(entry, length, name);
        if (with_port ? strlen(wanted) == length && strncasecmp(entry, wanted, length) == 0
                      : strcasecmp(name, wanted) == 0)
            return true;
        entry += length;
    }
    return false;
}

static bool is_this_machine(const char *name)
{
    char own[NAME_CAPACITY] = "";
    if (gethostname(own, sizeof own - 1) != 0)
        return false;
    size_t length = strlen(own);
    return strncasecmp(name, own, length) == 0 && (!name[length] || strcasecmp(name + length, ".local") == 0);
}

bool site_knows_host(const struct site *site, const char *host)
{
    if (!host)
        return true;
    char name[NAME_CAPACITY];
    name_of(host, strlen(host), name);
    if (!*name || *name == '.') /* OpenSSL would take a leading dot for a wildcard */
        return false;
    return is_address(name) || strcasecmp(name, "localhost") == 0 || is_listed(site->hosts, name, false) ||
           is_this_machine(name) || (site->certificate && X509_check_host(site->certificate, name, 0, 0, NULL) == 1);
}

static const char *after_prefix(const char *text, const char *prefix)
{
    return strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

bool site_owns_origin(const struct site *site, const struct request *request)
{
    const char *origin = request->header[HEADER_ORIGIN], *host = request->header[HEADER_HOST];
    if (!origin)
        return true;
    const char *authority = after_prefix(origin, "https://");
    /* Websocket libraries send an http origin also for wss. That is safe to accept, since they send no cookie. */
    if (!authority && (!site->secure || !request->header[HEADER_COOKIE]))
        authority = after_prefix(origin, "http://");
    if (!authority)
        return false;
    /* A proxy may have replaced Host with its own name for the server. */
    return (host && strcasecmp(authority, host) == 0) ||
           (site->behind_proxy && is_listed(site->hosts, authority, true));
}

void site_client_address(const struct site *site, const struct request *request, char address[ADDRESS_CAPACITY])
{
    const char *forwarded = site->behind_proxy ? request->header[HEADER_FORWARDED_FOR] : NULL;
    /* Only the last entry was written by the proxy; a client can forge the others. */
    for (const char *at = forwarded; at && *at; at++)
        if (*at == ',' || *at == ' ')
            forwarded = at + 1;
    text_copy(address, ADDRESS_CAPACITY, forwarded && is_address(forwarded) ? forwarded : request->peer);
}
