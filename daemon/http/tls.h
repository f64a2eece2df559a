/* The server's certificate and key. */
#pragma once

#include "config/config.h"

#include <openssl/ssl.h>

/* Whether the files can be read and belong together. True without TLS. */
bool tls_check(const struct server_config *config, struct error *error);
/* Sets up the context for new connections. After a failure it keeps the certificate that it had. */
bool tls_load(SSL_CTX *context, const struct server_config *config, struct error *error);
