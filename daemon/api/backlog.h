/* What waits to go to one websocket, packed into few messages. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/queue.h>

enum {
    MESSAGE_HEADROOM = 32,       /* for the transport's framing */
    MESSAGE_USUAL_BYTES = 32768, /* so an alert waits behind little on a slow link; one large record may exceed it */
};

struct message {
    STAILQ_ENTRY(message) link;
    bool is_text;
    uint64_t started; /* the caller's time when its first record came */
    size_t records, size, capacity;
    unsigned char bytes[]; /* the headroom, then `size` bytes */
};

struct backlog {
    bool is_text; /* records are JSON values and a message is an array of them; otherwise they lie back to back */
    STAILQ_HEAD(, message) messages;
    struct message *last;
    size_t bytes;
};

void backlog_start(struct backlog *backlog, bool is_text);
void backlog_add(struct backlog *backlog, const void *record, size_t size, uint64_t now);
/* The oldest, for the caller to free, or NULL. */
struct message *backlog_take(struct backlog *backlog);
/* Returns the number of records thrown away. */
size_t backlog_clear(struct backlog *backlog);
