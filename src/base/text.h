/* Text files as people save them: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and any line ending. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <string.h>

enum { TEXT_LINE_CAPACITY = 65536 };
enum text_step { TEXT_LINE, TEXT_END, TEXT_FAILED };

struct text_file;

struct text_file *text_open(const char *path, struct error *error);
void text_close(struct text_file *file);
/* The next line without its ending, the caller's to change until the next call. Bytes of a legacy code page pass
 * unchanged: see text_is_utf8. An error reads "PATH:LINE: cause". */
enum text_step text_read_line(struct text_file *file, char **line, struct error *error);
void text_rewind(struct text_file *file);
long text_line_number(const struct text_file *file);
/* 0 to 1. */
double text_progress(const struct text_file *file);

/* Either may be NULL. */
static inline bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

bool text_is_utf8(const char *text);
/* Copies whole characters and terminates. Text that is not UTF-8 is taken for Latin-1. */
void text_copy(char *out, size_t capacity, const char *text);
/* Appends as much as fits. */
void text_append(char *out, size_t capacity, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* The bytes of the space that the text starts with, no-break and zero-width ones included; else 0. */
size_t text_space_length(const char *text);
/* Cuts such spaces from both ends, in place. */
char *text_trim(char *text);
/* `list` is words with one space between them. ASCII case is ignored. */
bool text_in_list(const char *word, const char *list);
