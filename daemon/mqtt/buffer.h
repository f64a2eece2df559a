/* Bytes that are gathered into one message. Zero it to begin. */
#pragma once

#include "util/memory.h"

struct buffer {
    char *bytes;
    size_t size, capacity;
};

static inline void buffer_add(struct buffer *buffer, const void *bytes, size_t count)
{
    if (buffer->size + count >= buffer->capacity) {
        buffer->capacity = 2 * (buffer->size + count) + 1;
        buffer->bytes = must_have(realloc(buffer->bytes, buffer->capacity));
    }
    memcpy(buffer->bytes + buffer->size, bytes, count);
    buffer->bytes[buffer->size += count] = '\0';
}

static inline void buffer_add_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}
