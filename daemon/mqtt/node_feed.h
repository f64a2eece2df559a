/* What a node publishes (docs/central.md): the live feed, at once and never stored, and the log, only when committed.
 * So a central station shows an alert even while the node's disk fails, and never stores what the node has lost. */
#pragma once

#include "link/outbox.h"
#include "mqtt/broker.h"
#include "mqtt/buffer.h"

#include <jansson.h>

struct node_feed {
    struct bus *bus;
    struct broker *broker;
    const char *name;
    struct outbox log;
    int64_t sent;        /* how far the log is published */
    int64_t resend_from; /* or -1 */
    int64_t run, count;  /* of live messages: a hole in them calls for a snapshot */
    struct buffer events, waves;
    bool *watched; /* by bed index */
    size_t watched_count;
    bool snapshot_due;
};

void node_feed_init(struct node_feed *feed, struct bus *bus, struct store *store, sqlite3 *db, const char *name,
                    double outbox_mb);
void node_feed_release(struct node_feed *feed);

/* The bus's callbacks. */
void node_feed_message(void *context, const struct bus_message *message);
void node_feed_wave(void *context, struct bus_bed *bed, const void *record, size_t size);

/* Sends what has gathered. With `heartbeat` a live message goes even if it is empty. */
void node_feed_flush(struct node_feed *feed, bool heartbeat);
void node_feed_resend(struct node_feed *feed, int64_t after);
/* `names` has a member for each bed whose waves and beats are wanted. */
void node_feed_watch(struct node_feed *feed, const json_t *names);
void node_feed_publish(struct node_feed *feed, const char *kind, const void *payload, size_t size);
