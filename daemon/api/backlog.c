#include "api/backlog.h"

#include "util/memory.h"

enum { BRACKETS = 2 };

void backlog_start(struct backlog *backlog, bool is_text)
{
    *backlog = (struct backlog){.is_text = is_text};
    STAILQ_INIT(&backlog->messages);
}

void backlog_add(struct backlog *backlog, const void *record, size_t size, uint64_t now)
{
    struct message *message = backlog->last;
    if (!message || message->size + size + BRACKETS > message->capacity) {
        size_t capacity = size + BRACKETS > MESSAGE_USUAL_BYTES ? size + BRACKETS : MESSAGE_USUAL_BYTES;
        message = backlog->last = must_have(malloc(sizeof *message + MESSAGE_HEADROOM + capacity));
        *message = (struct message){.is_text = backlog->is_text, .started = now, .capacity = capacity};
        STAILQ_INSERT_TAIL(&backlog->messages, message, link);
        backlog->bytes += capacity;
    }
    unsigned char *payload = message->bytes + MESSAGE_HEADROOM;
    if (message->is_text)
        payload[message->size++] = message->records ? ',' : '[';
    memcpy(payload + message->size, record, size);
    message->size += size;
    message->records++;
}

struct message *backlog_take(struct backlog *backlog)
{
    struct message *message = STAILQ_FIRST(&backlog->messages);
    if (!message)
        return NULL;
    STAILQ_REMOVE_HEAD(&backlog->messages, link);
    if (message == backlog->last)
        backlog->last = NULL;
    backlog->bytes -= message->capacity;
    if (message->is_text)
        message->bytes[MESSAGE_HEADROOM + message->size++] = ']';
    return message;
}

size_t backlog_clear(struct backlog *backlog)
{
    size_t records = 0;
    for (struct message *message; (message = backlog_take(backlog)); free(message))
        records += message->records;
    return records;
}
