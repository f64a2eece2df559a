#include "mqtt/node_feed.h"

#include "util/clock.h"

void node_feed_publish(struct node_feed *feed, const char *kind, const void *payload, size_t size)
{
    char topic[TOPIC_CAPACITY];
    snprintf(topic, sizeof topic, "from/%s/%s", feed->name, kind);
    broker_publish(feed->broker, topic, payload, size);
}

/* `head` ends in a key, whose value is `list`. */
static void publish_list(struct node_feed *feed, const char *kind, const char *head, const char *list, const char *tail)
{
    struct buffer message = {0};
    buffer_add_text(&message, head);
    buffer_add_text(&message, list);
    buffer_add_text(&message, tail);
    node_feed_publish(feed, kind, message.bytes, message.size);
    free(message.bytes);
}

static void on_page(void *context, const struct outbox_page *page)
{
    struct node_feed *feed = context;
    if (page->upto == page->after || !broker_is_ready(feed->broker))
        return;
    char head[128];
    snprintf(head, sizeof head, "{\"after\":%lld,\"upto\":%lld,\"trimmed\":%lld,\"rows\":", (long long)page->after,
             (long long)page->upto, (long long)page->trimmed);
    publish_list(feed, "log", head, page->rows, "}");
    feed->sent = page->upto;
}

void node_feed_init(struct node_feed *feed, struct bus *bus, struct store *store, sqlite3 *db, const char *name,
                    double outbox_mb)
{
    *feed = (struct node_feed){.bus = bus, .name = name, .resend_from = -1, .run = (int64_t)(clock_unix_s() * 1000)};
    outbox_open(&feed->log, store, db, OUTBOX_CENTRAL, outbox_mb);
    feed->log.context = feed;
    feed->log.fetched = on_page;
    feed->sent = feed->log.added;
}

void node_feed_release(struct node_feed *feed)
{
    free(feed->events.bytes);
    free(feed->waves.bytes);
    free(feed->watched);
}

static void gather(void *context, const struct bus_message *message)
{
    struct buffer *events = context;
    if (events->size)
        buffer_add_text(events, ",");
    buffer_add(events, message->json, message->length);
}

static void send_live(struct node_feed *feed, bool snapshot)
{
    char head[320];
    snprintf(head, sizeof head,
             "{\"run\":%lld,\"count\":%lld,\"clock\":%.3f,\"sent\":%lld,\"last\":%lld,\"trimmed\":%lld,\"opening\":%s,"
             "\"events\":[",
             (long long)feed->run, (long long)++feed->count, clock_steady_s(), (long long)feed->sent,
             (long long)feed->log.added, (long long)feed->log.trimmed, snapshot ? "true" : "false");
    publish_list(feed, "live", head, feed->events.size ? feed->events.bytes : "", "]}");
    feed->events.size = 0;
}

static bool is_watched(const struct node_feed *feed, const struct bus_bed *bed)
{
    return bed->index < feed->watched_count && feed->watched[bed->index];
}

void node_feed_message(void *context, const struct bus_message *message)
{
    struct node_feed *feed = context;
    const struct event *event = message->event;
    if (event->type == EVENT_TICK || message->only_shown)
        return;
    if (event->type != EVENT_BEAT || event->beat->label == BEAT_V)
        outbox_add(&feed->log, event->encounter, message->json);
    if (broker_failure(feed->broker) || (event->type == EVENT_BEAT && !is_watched(feed, message->bed)))
        return;
    gather(&feed->events, message);
    if (event->type == EVENT_ALERT)
        send_live(feed, false);
}

void node_feed_wave(void *context, struct bus_bed *bed, const void *record, size_t size)
{
    struct node_feed *feed = context;
    if (is_watched(feed, bed) && broker_is_ready(feed->broker))
        buffer_add(&feed->waves, record, size);
}

void node_feed_flush(struct node_feed *feed, bool heartbeat)
{
    if (feed->waves.size)
        node_feed_publish(feed, "wave", feed->waves.bytes, feed->waves.size);
    feed->waves.size = 0;
    if (feed->events.size || heartbeat)
        send_live(feed, false);
    if (!broker_is_ready(feed->broker))
        return;
    if (feed->snapshot_due) {
        feed->snapshot_due = false;
        for (size_t i = 0; i < bus_bed_count(feed->bus); i++)
            bus_snapshot(bus_bed_at(feed->bus, i), gather, &feed->events);
        send_live(feed, true);
    }
    if (feed->log.fetching)
        return;
    if (feed->resend_from >= 0 && feed->resend_from < feed->sent)
        feed->sent = feed->resend_from;
    feed->resend_from = -1;
    if (feed->sent < feed->log.added)
        outbox_fetch(&feed->log, feed->sent);
}

void node_feed_resend(struct node_feed *feed, int64_t after)
{
    if (after >= 0 && (feed->resend_from < 0 || after < feed->resend_from))
        feed->resend_from = after;
}

void node_feed_watch(struct node_feed *feed, const json_t *names)
{
    size_t count = bus_bed_count(feed->bus);
    feed->watched = must_have(realloc(feed->watched, count * sizeof *feed->watched));
    for (; feed->watched_count < count; feed->watched_count++)
        feed->watched[feed->watched_count] = false;
    for (size_t i = 1; i < count; i++) {
        struct bus_bed *bed = bus_bed_at(feed->bus, i);
        bool wanted = json_object_get(names, bed->name) != NULL;
        bed->watchers += (unsigned)wanted - (unsigned)feed->watched[i];
        feed->watched[i] = wanted;
    }
}
