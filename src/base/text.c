#include "base/text.h"

#include "base/array.h"
#include "base/file.h"

#include <errno.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { REPLACEMENT_CHARACTER = 0xFFFD, UTF8_MAX_BYTES = 4, DOS_END_OF_FILE = 0x1A };

struct text_file {
    FILE *stream;
    char *path;
    int64_t size;
    int unit_bytes;
    bool big_endian;
    bool after_cr;
    long line_number;
    char line[TEXT_LINE_CAPACITY + UTF8_MAX_BYTES];
};

static size_t encode_utf8(uint32_t code, char *out)
{
    if (code < 0x80) {
        *out = (char)code;
        return 1;
    }
    size_t length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3F));
    out[0] = (char)(0xFF00 >> length | code);
    return length;
}

/* Without a mark, the zero bytes of ASCII characters give a wide encoding away. */
static void detect_encoding(struct text_file *file)
{
    uint8_t b[4] = {1, 1, 1, 1};
    size_t got = fread(b, 1, sizeof b, file->stream);
    bool little = (b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1]);
    file->big_endian = (b[0] == 0xFE && b[1] == 0xFF) || !b[0];
    file->unit_bytes = got >= 2 && (little || file->big_endian) ? 2 : 1;
    if ((little && !b[2] && !b[3]) || (!b[0] && !b[1]))
        file->unit_bytes = 4;
}

struct text_file *text_open(const char *path, struct error *error)
{
    struct text_file *file = calloc(1, sizeof *file);
    if (!file || !(file->path = strdup(path))) {
        error_set(error, "%s: out of memory", path);
    } else if ((file->stream = file_open(path, &file->size, error))) {
        detect_encoding(file);
        text_rewind(file);
        return file;
    }
    text_close(file);
    return NULL;
}

void text_close(struct text_file *file)
{
    if (!file)
        return;
    if (file->stream)
        fclose(file->stream);
    free(file->path);
    free(file);
}

void text_rewind(struct text_file *file)
{
    rewind(file->stream);
    file->line_number = 0;
    file->after_cr = false;
}

static int64_t read_unit(struct text_file *file)
{
    uint32_t unit = 0;
    for (int i = 0; i < file->unit_bytes; i++) {
        int byte = getc_unlocked(file->stream);
        if (byte == EOF)
            return EOF;
        unit = file->big_endian ? unit << 8 | (uint32_t)byte : unit | (uint32_t)byte << 8 * i;
    }
    return unit;
}

static int read_wide_character(struct text_file *file)
{
    int64_t code = read_unit(file);
    if (code >= 0xD800 && code < 0xDC00) {
        int64_t low = read_unit(file);
        return low >= 0xDC00 && low < 0xE000 ? (int)(0x10000 + ((code - 0xD800) << 10) + low - 0xDC00)
                                             : REPLACEMENT_CHARACTER;
    }
    return code > 0x10FFFF || (code >= 0xDC00 && code < 0xE000) ? REPLACEMENT_CHARACTER : (int)code;
}

static int read_character(struct text_file *file)
{
    return file->unit_bytes == 1 ? getc_unlocked(file->stream) : read_wide_character(file);
}

static enum text_step fail(const struct text_file *file, const char *cause, struct error *error)
{
    error_set(error, "%s:%ld: %s", file->path, file->line_number, cause);
    return TEXT_FAILED;
}

enum text_step text_read_line(struct text_file *file, char **line, struct error *error)
{
    int c = read_character(file);
    if (c == '\n' && file->after_cr)
        c = read_character(file);
    if (c == EOF && !ferror(file->stream))
        return TEXT_END;
    file->line_number++;
    size_t length = 0;
    for (; c != EOF && c != '\n' && c != '\r'; c = read_character(file)) {
        if (c == 0) {
            /* A logger that loses power leaves zeros to the end of its file. */
            while (c == 0)
                c = read_character(file);
            if (c == EOF)
                break;
            return fail(file, "this is not a text file: it holds a zero byte", error);
        }
        if (length >= TEXT_LINE_CAPACITY - 1)
            return fail(file, "the line is longer than 65,535 bytes", error);
        if (file->unit_bytes > 1)
            length += encode_utf8((uint32_t)c, file->line + length);
        else if (c != DOS_END_OF_FILE)
            file->line[length++] = (char)c;
    }
    if (c == EOF && ferror(file->stream))
        return fail(file, strerror(errno), error);
    file->after_cr = c == '\r';
    file->line[length] = '\0';
    /* Files that were joined have a mark at the start of each part. */
    *line = file->line;
    while (**line == '\xEF' && strncmp(*line, "\xEF\xBB\xBF", 3) == 0)
        *line += 3;
    return TEXT_LINE;
}

long text_line_number(const struct text_file *file)
{
    return file->line_number;
}

double text_progress(const struct text_file *file)
{
    return file->size > 0 ? (double)ftello(file->stream) / (double)file->size : 1;
}

/* 0 if the text does not start with a well-formed character. */
static size_t utf8_length(const char *text)
{
    const uint8_t *b = (const uint8_t *)text;
    if (b[0] < 0x80)
        return 1;
    size_t length = b[0] < 0xC2 ? 0 : b[0] < 0xE0 ? 2 : b[0] < 0xF0 ? 3 : b[0] < 0xF5 ? 4 : 0;
    for (size_t i = 1; i < length; i++)
        if ((b[i] & 0xC0) != 0x80)
            return 0;
    bool overlong = (b[0] == 0xE0 && b[1] < 0xA0) || (b[0] == 0xF0 && b[1] < 0x90);
    bool no_character = (b[0] == 0xED && b[1] >= 0xA0) || (b[0] == 0xF4 && b[1] >= 0x90);
    return overlong || no_character ? 0 : length;
}

bool text_is_utf8(const char *text)
{
    for (size_t length; *text; text += length)
        if (!(length = utf8_length(text)))
            return false;
    return true;
}

void text_copy(char *out, size_t capacity, const char *text)
{
    bool utf8 = text_is_utf8(text);
    size_t used = 0;
    while (*text) {
        char converted[UTF8_MAX_BYTES];
        size_t length = utf8 ? utf8_length(text) : encode_utf8((uint8_t)*text, converted);
        if (used + length >= capacity)
            break;
        memcpy(out + used, utf8 ? text : converted, length);
        used += length;
        text += utf8 ? length : 1;
    }
    out[used] = '\0';
}

void text_append(char *out, size_t capacity, const char *format, ...)
{
    size_t used = strlen(out);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(out + used, capacity - used, format, arguments);
    va_end(arguments);
}

size_t text_space_length(const char *text)
{
    /* No-break, thin, narrow no-break, ideographic and zero-width spaces, direction marks and the byte-order mark. */
    static const char *const WIDE_SPACES[] = {"\u00A0", "\u2009", "\u202F", "\u3000",
                                              "\u200B", "\u200E", "\u200F", "\uFEFF"};
    if ((uint8_t)*text < 0x80)
        return *text == ' ' || *text == '\t' || *text == '\f';
    for (size_t i = 0; i < COUNT_OF(WIDE_SPACES); i++)
        if (strncmp(text, WIDE_SPACES[i], strlen(WIDE_SPACES[i])) == 0)
            return strlen(WIDE_SPACES[i]);
    return 0;
}

char *text_trim(char *text)
{
    for (size_t length; (length = text_space_length(text));)
        text += length;
    char *end = text;
    for (char *at = text; *at;) {
        size_t length = text_space_length(at);
        at += length ? length : 1;
        if (!length)
            end = at;
    }
    *end = '\0';
    return text;
}

bool text_in_list(const char *word, const char *list)
{
    size_t length = strlen(word);
    while (*list) {
        size_t entry = strcspn(list, " ");
        if (entry == length && strncasecmp(word, list, length) == 0)
            return true;
        list += entry + (list[entry] == ' ');
    }
    return false;
}
