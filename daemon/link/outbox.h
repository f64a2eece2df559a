/* One queue of messages that wait in SQLite for another system. It is bounded: the oldest make room. */
#pragma once

#include "store/store.h"

enum outbox_queue { OUTBOX_CENTRAL, OUTBOX_HL7_ALERTS, OUTBOX_HL7_OBSERVATIONS };

/* Committed messages that follow a sequence number. */
struct outbox_page {
    int64_t after, upto; /* it holds all that is left between the two */
    char *rows;          /* JSON: [[sequence, message], ...] */
    int64_t last, trimmed, dropped;
};

struct outbox {
    struct store_job job; /* first, so that one converts to the other */
    struct store *store;
    enum outbox_queue queue_id;
    double max_bytes;
    int64_t added;     /* the newest message, committed or not */
    int64_t next;      /* the sequence number of the next */
    int64_t delivered; /* set by the owner */
    int64_t trimmed, dropped;
    bool fetching;
    struct outbox_page page;
    void *context;
    void (*fetched)(void *context, const struct outbox_page *page);
};

void outbox_open(struct outbox *outbox, struct store *store, sqlite3 *db, enum outbox_queue queue_id, double max_mb);
/* `json` is an object, and `encounter` tells `hrtd erase` whose it is. Committed with the turn's events. */
int64_t outbox_add(struct outbox *outbox, int64_t encounter, const char *json);
/* Calls `fetched` later, unless a fetch is under way already or the database cannot be read. */
void outbox_fetch(struct outbox *outbox, int64_t after);
/* Stores `delivered`, and deletes what was delivered and is older than `keep_s`, or no longer fits. */
void outbox_trim(struct outbox *outbox, int keep_s);
