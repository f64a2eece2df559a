#include "config/spelling.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_WORD = 64, MOST_EDITS = 3, SHORTEST_STEM = 4 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, replacements and swaps of neighbours. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    unsigned char d[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            size_t best = i + j;
            if (i && j) {
                bool same = tolower((unsigned char)a[i - 1]) == tolower((unsigned char)b[j - 1]);
                best = least(least(d[i - 1][j], d[i][j - 1]) + 1, (size_t)d[i - 1][j - 1] + !same);
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = least(best, (size_t)d[i - 2][j - 2] + 1);
            d[i][j] = (unsigned char)best;
        }
    }
    return d[a_length][b_length];
}

struct spelling spelling_start(const char *word)
{
    return (struct spelling){.word = word, .distance = MOST_EDITS + 1};
}

void spelling_consider(struct spelling *spelling, const char *candidate)
{
    size_t length = strlen(spelling->word), candidate_length = strlen(candidate);
    if (length > LONGEST_WORD || candidate_length > LONGEST_WORD)
        return;
    size_t distance = edit_distance(spelling->word, length, candidate, candidate_length);
    /* A key may lack its unit, as "brady" does, or have a tail, as "baudrate" does. */
    size_t stem = least(length, candidate_length);
    if (stem >= SHORTEST_STEM && strncasecmp(spelling->word, candidate, stem) == 0)
        distance = least(distance, MOST_EDITS);
    else if (distance > (length + 1) / 3)
        return;
    if (distance >= spelling->distance)
        return;
    spelling->distance = distance;
    snprintf(spelling->advice, sizeof spelling->advice, "; did you mean '%s'?", candidate);
}
