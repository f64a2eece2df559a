/* A webhook's texts, in which {{name}} stands for a value and {{name: a=x, b=y}} for a word that the value chooses. */
#pragma once

#include "base/error.h"

#include <stdio.h>

enum placeholder {
    PLACEHOLDER_STATE,
    PLACEHOLDER_URGENCY,
    PLACEHOLDER_PRIORITY,
    PLACEHOLDER_ID,
    PLACEHOLDER_KIND,
    PLACEHOLDER_BED,
    PLACEHOLDER_UNIT,
    PLACEHOLDER_TITLE,
    PLACEHOLDER_REASON,
    PLACEHOLDER_HEADLINE,
    PLACEHOLDER_TEXT,
    PLACEHOLDER_RAISED,
    PLACEHOLDER_LINK,
    PLACEHOLDER_PATIENT_NAME,
    PLACEHOLDER_PATIENT_NUMBER,
    PLACEHOLDER_BY,
    PLACEHOLDER_SECRET,
    PLACEHOLDER_COUNT,
};

enum escaping {
    ESCAPE_NOTHING,
    ESCAPE_JSON, /* for the inside of a string */
    ESCAPE_XML,
    ESCAPE_URL,    /* also for a form */
    ESCAPE_PATH,   /* the same, but the secret keeps its slashes */
    ESCAPE_HEADER, /* no control characters */
};

/* False for a type whose escaping is not known. */
bool escaping_of_type(const char *content_type, enum escaping *escaping);

/* Sets `used[placeholder]` for each one in the text. An error quotes nothing but the placeholder. */
bool template_check(const char *text, bool used[PLACEHOLDER_COUNT], struct error *error);
/* The text has passed template_check. A value that is NULL is empty. */
void template_write(const char *text, const char *const values[PLACEHOLDER_COUNT], enum escaping escaping, FILE *out);
