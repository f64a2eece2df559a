/* A station that owns beds and answers to central stations. */
#include "db/database.h"
#include "link/link.h"
#include "mqtt/identity_questions.h"
#include "mqtt/node_feed.h"
#include "mqtt/node_waves.h"
#include "util/clock.h"
#include "util/json_values.h"
#include "util/metric.h"

enum {
    FLUSH_EVERY_MS = 100,
    MAX_CENTRALS = 32,
    KEEP_DELIVERED_S = 600, /* for a second central station that starts a little later */
};
static const double FORGET_CENTRAL_AFTER_S = 30 * 86400;
static const double REQUEST_STALE_AFTER_S = 4; /* by then the central station is about to report a failure */

struct known_central {
    char *name;
    int64_t cursor;
    double heard_s;
    json_t *waves;
    bool checks_identities; /* one of release 1 does not */
};

struct node {
    struct link link;
    struct link_services services;
    char *name;
    struct node_feed feed;
    struct identity_questions questions;
    uv_timer_t timer;
    struct known_central centrals[MAX_CENTRALS];
    size_t central_count;
    double linked_at_s; /* when the link was last whole */
};

struct central_request {
    struct node *node;
    json_t *reply;
};

static const char *const SAVE_CENTRAL[] = {"INSERT OR REPLACE INTO central VALUES (?1, ?2, unixepoch())", NULL};

static struct known_central *find_or_add_central(struct node *node, const char *name)
{
    for (size_t i = 0; i < node->central_count; i++)
        if (same_text(node->centrals[i].name, name))
            return &node->centrals[i];
    if (node->central_count == MAX_CENTRALS)
        return NULL;
    node->centrals[node->central_count] = (struct known_central){.name = copy_text(name), .heard_s = -INFINITY};
    return &node->centrals[node->central_count++];
}

static bool is_present(const struct known_central *central)
{
    return clock_steady_s() - central->heard_s < LINK_LOST_AFTER_S;
}

static void update_watching(struct node *node)
{
    json_t *names = json_object();
    for (const struct known_central *c = node->centrals; c < node->centrals + node->central_count; c++)
        for (size_t i = 0; is_present(c) && i < json_array_size(c->waves); i++)
            json_object_set(names, json_string_value(json_array_get(c->waves, i)), json_true());
    node_feed_watch(&node->feed, names);
    json_decref(names);
}

static void take_status(struct node *node, struct known_central *central, const json_t *status)
{
    central->heard_s = clock_steady_s();
    central->cursor = integer_member(status, "cursor");
    central->checks_identities = true_member(status, "checks_identities");
    json_decref(central->waves);
    central->waves = json_incref(json_object_get(status, "waves"));
    update_watching(node);
    node->feed.snapshot_due |= true_member(status, "opening");
    if (json_is_integer(json_object_get(status, "resend")))
        node_feed_resend(&node->feed, integer_member(status, "resend"));
}

static void send_reply(void *context, int status, const char *json)
{
    struct central_request *request = context;
    struct node_feed *feed = &request->node->feed;
    json_object_update_new(request->reply, json_pack("{s:i, s:s, s:I}", "status", status, "body", json, "last",
                                                     (json_int_t)feed->log.added));
    char *text = json_text(request->reply);
    node_feed_flush(feed, false); /* what the action changed arrives before its confirmation */
    node_feed_publish(feed, "reply", text, strlen(text));
    free(text);
    json_decref(request->reply);
    free(request);
}

static void take_request(struct node *node, const char *central, const json_t *message)
{
    struct central_request *request = NEW(struct central_request);
    request->node = node;
    request->reply = json_pack("{s:s, s:I}", "to", central, "request", (json_int_t)integer_member(message, "request"));
    struct action_reply reply = {request, send_reply};
    const json_t *action = json_object_get(message, "action");
    if (member_is(action, "action", "waves"))
        node_read_waves(node->services.store, action, reply);
    else if (integer_member(message, "run") == node->feed.run &&
             clock_steady_s() - number_member(message, "clock") < REQUEST_STALE_AFTER_S)
        node->services.act(node->services.context, action, reply);
    else
        action_refuse(&reply, 503, "the request reached node %s too late. Nothing was done; try again", node->name);
}

static void on_message(void *context, const char *topic, const char *payload, size_t size)
{
    struct node *node = context;
    const char *name = strrchr(topic, '/') + 1;
    json_t *message = strlen(name) < CONFIG_NAME_CAPACITY ? json_loadb(payload, size, 0, NULL) : NULL;
    struct known_central *central = json_is_object(message) ? find_or_add_central(node, name) : NULL;
    if (central && json_is_object(json_object_get(message, "action")))
        take_request(node, name, message);
    else if (central && json_object_get(message, "answer"))
        identity_questions_take_answer(&node->questions, message);
    else if (central)
        take_status(node, central, message);
    json_decref(message);
}

static void on_connected(void *context)
{
    ((struct node *)context)->feed.snapshot_due = true;
}

static void on_timer(uv_timer_t *timer)
{
    node_feed_flush(&((struct node *)timer->data)->feed, false);
}

static void check_link(struct node *node)
{
    const char *failure = broker_failure(node->feed.broker);
    double now_s = clock_steady_s();
    if (!failure && node->central_count == 0) /* until a central station has been met, the broker is the other end */
        node->linked_at_s = now_s;
    for (size_t i = 0; i < node->central_count; i++)
        node->linked_at_s = fmax(node->linked_at_s, node->centrals[i].heard_s);
    char reason[sizeof(struct error) + 64];
    snprintf(reason, sizeof reason, "Alerts from here do not reach the central station. %s",
             failure ? failure : "It does not answer");
    faults_set(node->services.faults, "central station", CONDITION_LINK_LOST,
               now_s - node->linked_at_s >= LINK_LOST_AFTER_S ? reason : NULL);
}

static void keep_cursors(struct node *node)
{
    struct outbox *log = &node->feed.log;
    log->delivered = node->central_count ? log->added : 0;
    for (const struct known_central *c = node->centrals; c < node->centrals + node->central_count; c++) {
        if (c->cursor < log->delivered)
            log->delivered = c->cursor;
        if (is_present(c) && !store_failure(log->store))
            store_sql(log->store, SQL_WRITE(SAVE_CENTRAL, sql_text(c->name), sql_integer(c->cursor)));
    }
    outbox_trim(log, KEEP_DELIVERED_S);
}

static void advance(struct link *link, bool each_second)
{
    struct node *node = (struct node *)link;
    broker_advance(node->feed.broker);
    check_link(node);
    identity_questions_expire(&node->questions, clock_steady_s());
    if (!each_second)
        return;
    node_feed_flush(&node->feed, true);
    update_watching(node);
    keep_cursors(node);
    if (broker_failure(node->feed.broker))
        outbox_fetch(&node->feed.log, node->feed.log.added); /* for its count of dropped messages */
}

static bool check_identity(struct link *link, const struct identity_question *question, struct identity_reply reply)
{
    struct node *node = (struct node *)link;
    int listening = 0;
    for (const struct known_central *c = node->centrals; c < node->centrals + node->central_count; c++)
        listening += is_present(c) && c->checks_identities;
    if (!listening || broker_failure(node->feed.broker))
        return false;
    identity_questions_ask(&node->questions, &node->feed, question, listening, reply);
    return true;
}

static void write_metrics(const struct link *link, FILE *out)
{
    const struct node *node = (const struct node *)link;
    size_t present = 0;
    for (size_t i = 0; i < node->central_count; i++)
        present += is_present(&node->centrals[i]);
    metric_write(out, "hrtd_mqtt_up", "1 while the broker is connected.", !broker_failure(node->feed.broker));
    metric_write(out, "hrtd_mqtt_centrals", "Central stations that are listening.", (double)present);
    metric_write(out, "hrtd_mqtt_dropped_total", "Results that left the full outbox undelivered.",
                 (double)node->feed.log.dropped);
}

static void stop(struct link *link)
{
    struct node *node = (struct node *)link;
    bus_unlisten(node->services.bus, &node->feed);
    uv_close((uv_handle_t *)&node->timer, NULL);
    broker_close(node->feed.broker);
    identity_questions_expire(&node->questions, INFINITY);
}

static void release(struct link *link)
{
    struct node *node = (struct node *)link;
    for (size_t i = 0; i < node->central_count; i++) {
        free(node->centrals[i].name);
        json_decref(node->centrals[i].waves);
    }
    if (node->feed.broker)
        broker_free(node->feed.broker);
    node_feed_release(&node->feed);
    free(node->name);
    free(node);
}

static void load_centrals(struct node *node, sqlite3 *db)
{
    sqlite3_stmt *rows = database_query(db, "SELECT name, cursor FROM central WHERE heard > ?1", "f",
                                        clock_unix_s() - FORGET_CENTRAL_AFTER_S);
    for (struct known_central *central;
         rows && sqlite3_step(rows) == SQLITE_ROW &&
         (central = find_or_add_central(node, (const char *)sqlite3_column_text(rows, 0)));)
        central->cursor = sqlite3_column_int64(rows, 1);
    sqlite3_finalize(rows);
}

struct link *node_start(const struct link_services *services, const struct mqtt_config *config, sqlite3 *db,
                        struct error *error)
{
    struct node *node = NEW(struct node);
    node->link = (struct link){advance, NULL, check_identity, write_metrics, stop, release};
    node->services = *services;
    node->name = copy_text(config->name);
    node->linked_at_s = clock_steady_s();
    node_feed_init(&node->feed, services->bus, services->store, db, node->name, config->outbox_mb);
    load_centrals(node, db);
    char subscription[TOPIC_CAPACITY], will_topic[TOPIC_CAPACITY];
    snprintf(subscription, sizeof subscription, "to/%s/+", node->name);
    snprintf(will_topic, sizeof will_topic, "from/%s/live", node->name);
    struct broker_client client = {node, subscription, will_topic, "{\"gone\":true}", on_connected, on_message};
    if (!(node->feed.broker = broker_open(services->loop, config, &client, error))) {
        release(&node->link);
        return NULL;
    }
    bus_listen(services->bus, &(struct bus_listener){&node->feed, node_feed_message, node_feed_wave});
    uv_timer_init(services->loop, &node->timer);
    node->timer.data = node;
    uv_timer_start(&node->timer, on_timer, FLUSH_EVERY_MS, FLUSH_EVERY_MS);
    return &node->link;
}
