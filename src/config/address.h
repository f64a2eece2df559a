/* HOST:PORT, with an IPv6 host in brackets. */
#pragma once

#include "base/error.h"

#include <stddef.h>

enum { ADDRESS_HOST_CAPACITY = 256, ADDRESS_NO_PORT = -1 };

/* `*port` is ADDRESS_NO_PORT if the text has none. Errors name the key. */
bool address_parse(const char *key, const char *text, char host[ADDRESS_HOST_CAPACITY], int *port, struct error *error);
bool address_is_numeric(const char *host);
/* False for a name. */
bool address_is_loopback(const char *host);

/* The length of its http://HOST:PORT or https://HOST:PORT. 0 if it has none, or has a space outside a {{value}}. */
size_t web_origin_length(const char *url);
