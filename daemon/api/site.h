/* The host names of this server. Checking them keeps other sites' pages from using it. */
#pragma once

#include "api/request.h"
#include "config/config.h"

#include <openssl/x509.h>

struct site {
    bool secure; /* browsers reach it over TLS, its own or a proxy's */
    bool behind_proxy;
    int port;
    char *hosts;       /* from the config */
    X509 *certificate; /* borrowed; NULL without TLS */
};

/* A name that a stranger's DNS could point here is refused. NULL passes: no browser leaves Host out. */
bool site_knows_host(const struct site *site, const char *host);
/* Whether the page that made the request is this server's own. A program, which sends no Origin, passes. */
bool site_owns_origin(const struct site *site, const struct request *request);
/* The peer, or the client whom a declared proxy names. */
void site_client_address(const struct site *site, const struct request *request, char address[ADDRESS_CAPACITY]);
