/* The cookie that holds a session's secret. */
#pragma once

#include "api/exchange.h"

/* Its value within the request's header, not terminated; NULL if it is not there. */
const char *cookie_find(const struct exchange *exchange, size_t *length);
/* It lasts as long as the session of exchange->identity. */
void cookie_set(struct exchange *exchange, const char *secret, size_t length);
void cookie_clear(struct exchange *exchange);
