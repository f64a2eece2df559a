/* Unicode text in forms that can be compared bytewise. The caller frees each result, which is NULL for text that is not
 * UTF-8. Safe on any thread. */
#pragma once

#include <stdbool.h>

/* One spelling for what keyboards type in several ways, such as an accent apart from its letter. */
char *fold_spelling(const char *text);
/* The same, without case. */
char *fold_case(const char *text);
/* The same, without accents, strokes or apostrophes, and with hiragana for katakana. */
char *fold_for_search(const char *text);

/* The same after fold_case. */
bool same_but_for_case(const char *a, const char *b);
