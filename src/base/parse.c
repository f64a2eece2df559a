#include "base/parse.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_number_within(const char *text, double min, double max, double *number)
{
    char *end;
    *number = strtod(text, &end);
    return end != text && !*end && *number >= min && *number <= max;
}

bool parse_number(const char *key, const char *text, double min, double max, double *number, struct error *error)
{
    double value;
    if (!is_number_within(text, min, max, &value))
        return error_set(error, "%s must be a number from %.10g to %.10g, not '%s'%s", key, min, max, text,
                         strchr(text, ',') ? "; write it without commas, and decimals with a point" : "");
    *number = value;
    return true;
}

bool parse_integer(const char *key, const char *text, int min, int max, int *integer, struct error *error)
{
    double value;
    /* 1.000 may be meant as a thousand. */
    if (!is_number_within(text, min, max, &value) || value != floor(value) || strstr(text, ".000"))
        return error_set(error, "%s must be a whole number from %d to %d, not '%s'", key, min, max, text);
    *integer = (int)value;
    return true;
}

bool parse_switch(const char *key, const char *text, bool *on, struct error *error)
{
    bool yes = text_in_list(text, "yes on true 1");
    if (!yes && !text_in_list(text, "no off false 0"))
        return error_set(error, "%s must be yes or no, not '%s'", key, text);
    *on = yes;
    return true;
}
