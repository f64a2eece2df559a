#include "record/cell.h"

#include "base/array.h"
#include "base/text.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_DIGITS = 48, MAX_MARKS = 8, GROUP_DIGITS = 3, EXACT_DIGITS = 15 };
enum { HOUR_S = 3600, DAY_S = 86400 };

static const double POWERS_OF_TEN[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

/* A number taken apart: its digits, and what stood between them. */
struct number_parts {
    char digits[MAX_DIGITS + 1];
    int digit_count;
    char marks[MAX_MARKS]; /* '.', ',' or, for any space or apostrophe, ' ' */
    int mark_places[MAX_MARKS];
    int mark_count;
    bool negative;
    long exponent;
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static const char *after_sign(const char *text, bool *negative)
{
    bool typeset = *text == '\xE2' && (strncmp(text, "\u2212", 3) == 0 || strncmp(text, "\u2013", 3) == 0);
    *negative = typeset || *text == '-';
    return text + (typeset ? 3 : *text == '-' || *text == '+');
}

static bool take_apart(const char *cell, struct number_parts *s)
{
    s->digit_count = s->mark_count = 0;
    s->exponent = 0;
    const char *at = after_sign(cell, &s->negative);
    while (*at && *at != 'e' && *at != 'E') {
        if (is_digit(*at) && s->digit_count < MAX_DIGITS) {
            s->digits[s->digit_count++] = *at++;
            continue;
        }
        bool point = *at == '.' || *at == ',';
        size_t length = point || *at == '\'' ? 1 : strncmp(at, "\u2019", 3) == 0 ? 3 : text_space_length(at);
        if (!length || *at == '\t' || s->mark_count == MAX_MARKS)
            return false;
        s->marks[s->mark_count] = point ? *at : ' ';
        s->mark_places[s->mark_count++] = s->digit_count;
        at += length;
    }
    s->digits[s->digit_count] = '\0';
    if (*at) {
        char *end;
        s->exponent = strtol(at + 1, &end, 10);
        if (end == at + 1 || *end || s->exponent < -300 || s->exponent > 300)
            return false;
    }
    return s->digit_count > 0;
}

/* Whether the first `count` marks group the digits up to `end` in thousands. */
static bool groups_thousands(const struct number_parts *s, int count, int end)
{
    for (int i = 0; i < count; i++)
        if (s->marks[i] != s->marks[0] || s->mark_places[i] != end - (count - i) * GROUP_DIGITS)
            return false;
    return count == 0 || (s->mark_places[0] >= 1 && s->mark_places[0] <= GROUP_DIGITS && s->digits[0] != '0');
}

static double value_of(const struct number_parts *s, int digit_count, int power)
{
    double value = 0;
    for (int i = 0; i < digit_count; i++)
        value = value * 10 + (s->digits[i] - '0');
    double scale = abs(power) <= EXACT_DIGITS ? POWERS_OF_TEN[abs(power)] : pow(10, abs(power));
    value = power < 0 ? value / scale : value * scale;
    return s->negative && value > 0 ? -value : value;
}

bool cell_number(const char *cell, char decimal_mark, struct cell_number *number)
{
    struct number_parts s;
    if (!take_apart(cell, &s))
        return false;
    *number = (struct cell_number){0};
    int whole_digits = s.digit_count;
    if (s.mark_count) {
        int last = s.mark_count - 1;
        bool as_groups = s.exponent == 0 && groups_thousands(&s, s.mark_count, s.digit_count);
        bool as_decimal = s.marks[last] != ' ' && (last == 0 || s.marks[last] != s.marks[0]) &&
                          groups_thousands(&s, last, s.mark_places[last]);
        if (!as_groups && !as_decimal)
            return false;
        number->ambiguous = as_groups && as_decimal;
        number->mark = as_decimal ? s.marks[last] : '\0';
        if (as_decimal && (!as_groups || s.marks[last] == decimal_mark))
            whole_digits = s.mark_places[last];
    }
    int digit_count = s.digit_count;
    while (digit_count > 0 && s.digits[digit_count - 1] == '0')
        digit_count--;
    int power = (int)s.exponent + whole_digits - digit_count;
    number->decimals = digit_count > 0 && power < 0 ? -power : 0;
    number->value = value_of(&s, digit_count, power);
    return isfinite(number->value);
}

/* -1 if there are no digits, or too many. */
static int take_digits(const char **at, int most)
{
    int value = 0, count = 0;
    for (; is_digit(**at) && count <= most; ++*at, count++)
        value = value * 10 + (**at - '0');
    return count >= 1 && count <= most ? value : -1;
}

static bool take_iso_date(const char *at, double *seconds)
{
    struct tm date = {0};
    date.tm_year = take_digits(&at, 4) - 1900;
    char mark = *at;
    if (date.tm_year < 0 || !mark || !strchr("-/.", mark))
        return false;
    at++;
    date.tm_mon = take_digits(&at, 2) - 1;
    if (*at++ != mark)
        return false;
    date.tm_mday = take_digits(&at, 2);
    *seconds = (double)timegm(&date);
    return true;
}

static double zone_offset_s(const char *at)
{
    if (*at != '+' && *at != '-')
        return 0;
    int sign = *at++ == '-' ? -1 : 1;
    const char *start = at;
    int hours = take_digits(&at, 4), minutes = 0;
    if (at - start == 4) {
        minutes = hours % 100;
        hours /= 100;
    } else if (*at++ == ':') {
        minutes = take_digits(&at, 2);
    }
    return sign * (hours * HOUR_S + minutes * 60);
}

bool cell_clock(const char *cell, struct cell_clock *clock)
{
    cell += *cell == '[';
    const char *at = strchr(cell, ':');
    if (!at)
        return false;
    while (at > cell && is_digit(at[-1]))
        at--;
    *clock = (struct cell_clock){.dated = at > cell};
    if (clock->dated && (at - cell < (int)strlen("1/1/24 ") || !strchr(" T_,", at[-1])))
        return false;
    int fields[3], count = 0;
    do
        fields[count] = take_digits(&at, count ? 2 : 5);
    while (fields[count++] >= 0 && count < (int)COUNT_OF(fields) && *at == ':' && at++);
    if (count < 2 || fields[count - 1] < 0 || fields[1] > 59 || fields[count - 1] > 60)
        return false;
    double fraction = 0, weight = 1;
    if (*at == '.' || *at == ',' || *at == ':')
        for (at++; is_digit(*at); at++)
            fraction += (*at - '0') * (weight /= 10);
    at += strspn(at, " ");
    if (strncasecmp(at, "am", 2) == 0 || strncasecmp(at, "pm", 2) == 0)
        fields[0] = fields[0] % 12 + ((*at | ' ') == 'p' ? 12 : 0);
    /* After a date, two fields are hours and minutes. */
    bool has_hours = count == 3 || clock->dated;
    clock->seconds =
        has_hours ? fields[0] * HOUR_S + fields[1] * 60 + (count == 3 ? fields[2] : 0) : fields[0] * 60 + fields[1];
    clock->seconds += fraction - zone_offset_s(at);
    double midnight_s;
    if (clock->dated && take_iso_date(cell, &midnight_s))
        clock->seconds += midnight_s;
    else
        clock->wrap_s = has_hours ? DAY_S : HOUR_S;
    return true;
}

bool cell_is_missing(const char *cell)
{
    return !*cell || text_in_list(cell, "- -- --- . ? \u2013 \u2014 nan -nan na n/a n.a. #n/a #nv null none \\N");
}
