#include "device/codec/line.h"

#include "device/decoder.h"

#include <string.h>
#include <strings.h>

static bool ends_line(uint8_t byte)
{
    return byte == '\r' || byte == '\n';
}

static bool is_digit(uint8_t byte)
{
    return byte >= '0' && byte <= '9';
}

static bool is_letter(uint8_t byte)
{
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

static bool parts_words(uint8_t byte)
{
    return byte == ' ' || byte == '\t' || byte == ',' || byte == ';';
}

int line_find(const uint8_t *bytes, size_t count, struct span *line)
{
    size_t start = 0;
    for (size_t i = 0; i < LINE_MAX_SIZE; i++) {
        if (i == count)
            return PARSE_MORE;
        if (ends_line(bytes[i]) && i == start) {
            start++;
        } else if (ends_line(bytes[i])) {
            *line = (struct span){bytes + start, i - start};
            return (int)i + 1;
        }
    }
    return -LINE_MAX_SIZE;
}

bool line_next_word(struct span *rest, struct span *word)
{
    const uint8_t *at = rest->at, *end = rest->at + rest->size;
    while (at < end && parts_words(*at))
        at++;
    word->at = at;
    while (at < end && !parts_words(*at))
        at++;
    word->size = at - word->at;
    *rest = (struct span){at, end - at};
    return word->size > 0;
}

bool span_is(struct span span, const char *text)
{
    return span.size == strlen(text) && strncasecmp((const char *)span.at, text, span.size) == 0;
}

bool span_fits(struct span span, const char *pattern)
{
    if (span.size != strlen(pattern))
        return false;
    for (size_t i = 0; i < span.size; i++) {
        uint8_t byte = span.at[i];
        if (!(pattern[i] == '9' ? is_digit(byte) : pattern[i] == 'A' ? is_letter(byte) : byte == (uint8_t)pattern[i]))
            return false;
    }
    return true;
}

double span_number(struct span span)
{
    enum { MAX_DIGITS = 24 };
    bool signed_ = span.size && (span.at[0] == '-' || span.at[0] == '+');
    bool after_point = false;
    double value = 0, divisor = 1;
    int digits = 0;
    for (size_t i = signed_; i < span.size; i++) {
        if (span.at[i] == '.' && !after_point) {
            after_point = true;
        } else if (is_digit(span.at[i]) && ++digits <= MAX_DIGITS) {
            value = value * 10 + (span.at[i] - '0');
            divisor *= after_point ? 10 : 1;
        } else {
            return NAN;
        }
    }
    return !digits ? NAN : span.at[0] == '-' ? -value / divisor : value / divisor;
}

bool span_reading(struct span span, double *value)
{
    if (span.size && (span.at[span.size - 1] == '%' || span.at[span.size - 1] == '*'))
        span.size--;
    *value = span_number(span);
    return !isnan(*value) || (span.size >= 2 && span.at[0] == '-' && span.at[1] == '-');
}
