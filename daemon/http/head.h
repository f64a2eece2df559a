/* The status line and headers of an answer. */
#pragma once

#include "api/exchange.h"

enum { HEAD_CAPACITY = 1536 };

/* `secure`: browsers reach the server over TLS. */
void head_write(const struct response *response, bool secure, bool closing, char text[HEAD_CAPACITY]);
