/* A station that shows and stores the beds of every node. */
#include "db/database.h"
#include "link/link.h"
#include "mqtt/identity_questions.h"
#include "mqtt/requests.h"
#include "util/clock.h"
#include "util/json_values.h"
#include "util/metric.h"

#include "base/text.h"

enum { MAX_NODES = 8192 };

struct central {
    struct link link;
    struct link_services services;
    char *name;
    struct broker *broker;
    struct requests requests;
    struct remote **remotes;
    size_t remote_count;
    json_t *index_by_name;
    int64_t last_number;
    double broker_seen_s, connected_at_s;
    bool confirming;
};

static struct remote *find_remote(const struct central *central, const char *name)
{
    const json_t *index = json_object_get(central->index_by_name, name);
    return index ? central->remotes[json_integer_value(index)] : NULL;
}

static struct remote *add_remote(struct central *central, const char *name, int64_t number)
{
    if (central->remote_count == MAX_NODES || !name[0] || strlen(name) >= CONFIG_NAME_CAPACITY ||
        json_object_set_new(central->index_by_name, name, json_integer((json_int_t)central->remote_count)) != 0)
        return NULL;
    struct remote *remote = NEW(struct remote);
    *remote =
        (struct remote){&central->services, copy_text(name), number, .shown_lost = true, .heard_s = clock_steady_s()};
    central->last_number = number > central->last_number ? number : central->last_number;
    central->remotes = must_have(reallocarray(central->remotes, central->remote_count + 1, sizeof(struct remote *)));
    return central->remotes[central->remote_count++] = remote;
}

static struct remote *expect_remote(struct central *central, const char *name)
{
    struct remote *remote = find_remote(central, name);
    if (!remote && (remote = add_remote(central, name, central->last_number + 1)))
        remote_save(remote);
    if (remote)
        remote->expected = true;
    return remote;
}

static json_t *watched_beds(const struct remote *remote)
{
    json_t *names = json_array();
    for (size_t i = 0; i < remote->bed_count; i++)
        if (remote->beds[i]->watchers)
            json_array_append_new(names, json_string(remote_own_name(remote, remote->beds[i]->name)));
    return names;
}

static void send_status(struct central *central, const struct remote *remote)
{
    const struct store *store = central->services.store;
    bool can_store = !store_is_behind(store) && !store_failure(store), hole = remote_has_hole(remote);
    bool resend = can_store && !hole && remote->sent > remote->cursor;
    requests_tell(&central->requests, remote,
                  json_pack("{s:I, s:o*, s:b, s:o, s:b}", "cursor", (json_int_t)remote->confirmed, "resend",
                            resend ? json_integer(remote->cursor) : NULL, "opening",
                            !remote->live || (hole && can_store), "waves", watched_beds(remote), "checks_identities",
                            true));
}

static void on_confirmed(void *context, bool stored)
{
    struct central *central = context;
    central->confirming = false;
    for (size_t i = 0; stored && i < central->remote_count; i++)
        central->remotes[i]->confirmed = central->remotes[i]->confirming;
    requests_settle(&central->requests, clock_steady_s());
}

/* A cursor is sent to a node only once it is committed, because the node then deletes everything before it. */
static void confirm_cursors(struct central *central)
{
    if (central->confirming)
        return;
    central->confirming = true;
    for (size_t i = 0; i < central->remote_count; i++)
        central->remotes[i]->confirming = central->remotes[i]->cursor;
    store_confirm(central->services.store, on_confirmed, central);
}

static void on_message(void *context, const char *topic, const char *payload, size_t size)
{
    struct central *central = context;
    char name[CONFIG_NAME_CAPACITY], kind[8];
    _Static_assert(CONFIG_NAME_CAPACITY == 64, "see the format below");
    if (sscanf(topic, "from/%63[^/]/%7s", name, kind) != 2)
        return;
    json_t *message = same_text(kind, "wave") ? NULL : json_loadb(payload, size, 0, NULL);
    bool announces_itself = same_text(kind, "live") && json_is_array(json_object_get(message, "events"));
    struct remote *remote = announces_itself ? expect_remote(central, name) : find_remote(central, name);
    if (remote && same_text(kind, "wave")) {
        remote_take_waves(remote, payload, size);
    } else if (remote && json_is_object(message)) {
        if (same_text(kind, "live"))
            remote_take_live(remote, message);
        else if (same_text(kind, "log"))
            remote_take_log(remote, message);
        else if (same_text(kind, "reply"))
            requests_take_reply(&central->requests, remote, message);
        else if (same_text(kind, "ask"))
            identity_question_answer(&central->requests, remote, message);
        if (central->requests.waiting && same_text(kind, "log"))
            confirm_cursors(central);
    }
    json_decref(message);
}

static void on_connected(void *context)
{
    struct central *central = context;
    central->connected_at_s = clock_steady_s();
    for (size_t i = 0; i < central->remote_count; i++)
        if (central->remotes[i]->expected)
            send_status(central, central->remotes[i]);
}

static void check_node(struct central *central, struct remote *remote, double now_s)
{
    bool silent = now_s - remote->heard_s >= LINK_LOST_AFTER_S;
    if (silent || broker_failure(central->broker))
        remote_show_lost(remote);
    /* Without the broker every node is silent. One alert says so, and stays until they have had time to come back. */
    if (silent && (broker_failure(central->broker) || now_s - central->connected_at_s < LINK_LOST_AFTER_S / 2))
        return;
    char part[CONFIG_NAME_CAPACITY + 8], reason[CONFIG_NAME_CAPACITY + 128];
    snprintf(part, sizeof part, "node %s", remote->name);
    snprintf(reason, sizeof reason, "Node %s does not answer. Its beds and their alerts are not shown live here",
             remote->name);
    faults_set(central->services.faults, part, CONDITION_LINK_LOST, silent ? reason : NULL);
}

static void check_broker(struct central *central, double now_s)
{
    const char *failure = broker_failure(central->broker);
    char reason[sizeof(struct error) + 64];
    snprintf(reason, sizeof reason, "No node's beds or alerts are shown live here. %s", failure ? failure : "");
    if (failure && now_s - central->broker_seen_s >= LINK_LOST_AFTER_S) {
        faults_set(central->services.faults, "broker", CONDITION_LINK_LOST, reason);
    } else if (!failure && now_s - central->connected_at_s >= LINK_LOST_AFTER_S / 2) {
        central->broker_seen_s = now_s;
        faults_set(central->services.faults, "broker", CONDITION_LINK_LOST, NULL);
    }
}

static bool watching_has_changed(struct remote *remote)
{
    size_t sum = 0, before = remote->watched_sum;
    for (size_t i = 0; i < remote->bed_count; i++)
        sum += remote->beds[i]->watchers ? i + 1 : 0;
    return (remote->watched_sum = sum) != before;
}

static void advance(struct link *link, bool each_second)
{
    struct central *central = (struct central *)link;
    double now_s = clock_steady_s();
    broker_advance(central->broker);
    check_broker(central, now_s);
    for (size_t i = 0; i < central->remote_count; i++) {
        struct remote *remote = central->remotes[i];
        if (!remote->expected)
            continue;
        check_node(central, remote, now_s);
        if (watching_has_changed(remote) || each_second)
            send_status(central, remote);
    }
    if (each_second || central->requests.waiting)
        confirm_cursors(central);
    requests_settle(&central->requests, now_s);
}

static bool forward(struct link *link, const json_t *action, struct action_reply reply)
{
    struct central *central = (struct central *)link;
    for (size_t i = 0; i < central->remote_count; i++)
        if (remote_acknowledge_forgotten(central->remotes[i], action, reply) ||
            requests_send(&central->requests, central->remotes[i], action, reply))
            return true;
    return false;
}

static void write_metrics(const struct link *link, FILE *out)
{
    const struct central *central = (const struct central *)link;
    metric_write(out, "hrtd_mqtt_up", "1 while the broker is connected.", !broker_failure(central->broker));
    metric_declare(out, "hrtd_node_up", "1 while the node's beds are live.");
    for (size_t i = 0; i < central->remote_count; i++)
        if (central->remotes[i]->expected)
            metric_write_labelled(out, "hrtd_node_up", "node", central->remotes[i]->name, central->remotes[i]->live);
}

static void stop(struct link *link)
{
    struct central *central = (struct central *)link;
    broker_close(central->broker);
    central->requests.stopped = true;
    requests_settle(&central->requests, INFINITY);
}

static void release(struct link *link)
{
    struct central *central = (struct central *)link;
    for (size_t i = 0; i < central->remote_count; i++) {
        free(central->remotes[i]->name);
        free(central->remotes[i]->beds);
        free(central->remotes[i]);
    }
    broker_free(central->broker);
    json_decref(central->index_by_name);
    free(central->remotes);
    free(central->name);
    free(central);
}

/* Without a list in the config, every node that was ever heard is expected. Leaving a node out of the list retires it.
 */
static void load_remotes(struct central *central, const char *listed, sqlite3 *db)
{
    sqlite3_stmt *rows = database_query(db, "SELECT name, number, cursor FROM node", "");
    while (rows && sqlite3_step(rows) == SQLITE_ROW) {
        struct remote *remote =
            add_remote(central, (const char *)sqlite3_column_text(rows, 0), sqlite3_column_int64(rows, 1));
        if (remote) {
            remote->cursor = remote->confirmed = sqlite3_column_int64(rows, 2);
            remote->expected = !listed;
        }
    }
    sqlite3_finalize(rows);
    char *names = copy_text(listed);
    for (char *rest = names, *name; (name = strsep(&rest, ","));)
        expect_remote(central, text_trim(name));
    free(names);
    for (size_t i = 0; i < central->remote_count; i++)
        if (central->remotes[i]->expected)
            remote_restore(central->remotes[i], db);
}

struct link *central_start(const struct link_services *services, const struct mqtt_config *config, sqlite3 *db,
                           struct error *error)
{
    struct central *central = NEW(struct central);
    struct broker_client client = {central, "from/+/+", NULL, NULL, on_connected, on_message};
    if (!(central->broker = broker_open(services->loop, config, &client, error))) {
        free(central);
        return NULL;
    }
    central->link = (struct link){advance, forward, NULL, write_metrics, stop, release};
    central->services = *services;
    central->name = copy_text(config->name);
    central->index_by_name = json_object();
    central->broker_seen_s = clock_steady_s();
    central->requests =
        (struct requests){central->broker, central->name, NULL, (int64_t)(clock_unix_s() * 1000), false};
    load_remotes(central, config->nodes, db);
    return &central->link;
}
