#include "base/unicode.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

enum { KATAKANA_FIRST = 0x30A1, KATAKANA_LAST = 0x30F6, HIRAGANA_FIRST = 0x3041 };

/* What people type for letters that Unicode does not take apart. None is longer than the letter's own UTF-8. */
static const struct {
    utf8proc_int32_t letter;
    const char *plain;
} PLAIN_LETTERS[] = {
    {U'æ', "ae"}, {U'œ', "oe"}, {U'þ', "th"}, {U'ð', "d"},   {U'đ', "d"},   {U'ħ', "h"},   {U'ı', "i"},
    {U'ł', "l"},  {U'ø', "o"},  {U'ŧ', "t"},  {U'ŋ', "n"},   {U'ə', "e"},   {U'\'', ""},   {U'’', ""},
    {0x02BB, ""}, {0x02BC, ""}, {0x0640, ""}, {0x06CC, "ي"}, {0x0649, "ي"}, {0x06A9, "ك"},
};

static char *map(const char *text, int options)
{
    utf8proc_uint8_t *mapped = NULL;
    utf8proc_map(
        (const utf8proc_uint8_t *)text, 0, &mapped,
        (utf8proc_option_t)(UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPAT | UTF8PROC_COMPOSE | options));
    return (char *)mapped;
}

char *fold_spelling(const char *text)
{
    return map(text, 0);
}

char *fold_case(const char *text)
{
    return map(text, UTF8PROC_CASEFOLD | UTF8PROC_IGNORE);
}

static size_t put_plain(utf8proc_int32_t letter, char *out)
{
    for (size_t i = 0; i < COUNT_OF(PLAIN_LETTERS); i++)
        if (PLAIN_LETTERS[i].letter == letter)
            return (size_t)((char *)mempcpy(out, PLAIN_LETTERS[i].plain, strlen(PLAIN_LETTERS[i].plain)) - out);
    if (letter >= KATAKANA_FIRST && letter <= KATAKANA_LAST)
        letter += HIRAGANA_FIRST - KATAKANA_FIRST;
    return (size_t)utf8proc_encode_char(letter, (utf8proc_uint8_t *)out);
}

char *fold_for_search(const char *text)
{
    /* Accents go first: folding the case of a Greek iota subscript would make a letter of it. */
    char *unmarked = map(text, UTF8PROC_STRIPMARK);
    char *folded = unmarked ? map(unmarked, UTF8PROC_CASEFOLD | UTF8PROC_IGNORE | UTF8PROC_STRIPMARK) : NULL;
    free(unmarked);
    if (!folded)
        return NULL;
    char *out = folded;
    for (const char *in = folded; *in;) {
        utf8proc_int32_t letter;
        in += utf8proc_iterate((const utf8proc_uint8_t *)in, -1, &letter);
        out += put_plain(letter, out);
    }
    *out = '\0';
    return folded;
}

static bool is_ascii(const char *text)
{
    while (*text && (unsigned char)*text < 0x80)
        text++;
    return !*text;
}

bool same_but_for_case(const char *a, const char *b)
{
    if (is_ascii(a) && is_ascii(b))
        return strcasecmp(a, b) == 0;
    char *first = fold_case(a), *second = fold_case(b);
    bool same = first && second ? strcmp(first, second) == 0 : strcmp(a, b) == 0;
    free(first);
    free(second);
    return same;
}
