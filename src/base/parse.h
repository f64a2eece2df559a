/* Values that a person typed, in a config file or after a flag. Errors name the key. */
#pragma once

#include "base/error.h"

bool parse_number(const char *key, const char *text, double min, double max, double *number, struct error *error);
bool parse_integer(const char *key, const char *text, int min, int max, int *integer, struct error *error);
/* yes, on, true or 1; no, off, false or 0. */
bool parse_switch(const char *key, const char *text, bool *on, struct error *error);
