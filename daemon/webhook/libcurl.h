/* libcurl is loaded when a webhook first needs it. Linked in, it and its two dozen libraries would double the start-up
 * cost of every command, and add 4 MB to stations that have no webhook. */
#pragma once

#include <curl/curl.h>
#include <stdbool.h>

extern struct libcurl {
#define LIBCURL_FUNCTION(name) __typeof__(curl_##name) *name; /* NOLINT(bugprone-macro-parentheses): a declaration */
#include "webhook/libcurl.def"
} curl;

/* Logs the cause of a failure. */
bool libcurl_load(void);
