/* Finds the word that a misspelt one was meant to be. */
#pragma once

#include <stddef.h>

struct spelling {
    const char *word;
    size_t distance;  /* of the best so far */
    char advice[128]; /* "; did you mean 'WORD'?", or empty while nothing is near */
};

struct spelling spelling_start(const char *word);
void spelling_consider(struct spelling *spelling, const char *candidate);
