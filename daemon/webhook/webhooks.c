#include "webhook/webhooks.h"

#include "base/array.h"
#include "link/outbox_rows.h"
#include "util/json_values.h"
#include "util/metric.h"
#include "webhook/test_message.h"

#include <strings.h>
#include <unistd.h>

struct webhooks {
    struct link link;
    struct target_services services; /* its client is made for the first target */
    struct config *config;           /* which the targets borrow from */
    struct target *targets;
    struct test_message *tests;
    char *server_url;
    bool must_catch_up;
};

static struct target **find(struct target **list, const char *name)
{
    while (*list && strcasecmp((*list)->config->name, name) != 0)
        list = &(*list)->next;
    return list;
}

static void free_first_target(struct webhooks *webhooks, struct target **list)
{
    struct target *target = *list;
    *list = target->next;
    test_messages_cancel(&webhooks->tests, target);
    target_free(target);
}

/* `db` is NULL after the start. */
static void configure(struct webhooks *webhooks, const struct config *config, sqlite3 *db)
{
    struct target_services *services = &webhooks->services;
    struct target *earlier = webhooks->targets, **last = &webhooks->targets;
    if (config->webhook_count && !services->client)
        services->client = http_client_new(services->link.loop);
    for (const struct webhook_config *each = config->webhooks; each < config->webhooks + config->webhook_count;
         each++) {
        struct target **kept = find(&earlier, each->name);
        *last = *kept ? *kept : target_new(services, each, db);
        if (*kept)
            *kept = (*kept)->next;
        (*last)->config = each;
        (*last)->next_trial_s = 0;
        last = &(*last)->next;
    }
    *last = NULL;
    while (earlier) {
        target_retire(earlier);
        free_first_target(webhooks, &earlier);
    }
    config_free(webhooks->config);
    webhooks->config = config->webhook_count ? config_keep(config) : NULL;
    services->page_url = config->server.public_url ? config->server.public_url : webhooks->server_url;
    webhooks->must_catch_up = true;
}

void webhooks_reload(struct link *link, const struct config *config)
{
    configure((struct webhooks *)link, config, NULL);
}

/* Nothing is sent from here: an alert may be hidden or replaced later in the same turn. */
static void on_message(void *context, const struct bus_message *message)
{
    const struct webhooks *webhooks = context;
    for (struct target *target = webhooks->targets; target; target = target->next)
        target_take_event(target, message);
}

/* By the first call after a start, the beds have taken up their stored alerts. */
static void advance(struct link *link, bool each_second)
{
    (void)each_second;
    struct webhooks *webhooks = (struct webhooks *)link;
    for (struct target *target = webhooks->targets; target; target = target->next) {
        if (webhooks->must_catch_up)
            target_catch_up(target);
        target_advance(target);
    }
    webhooks->must_catch_up = false;
}

static bool forward(struct link *link, const json_t *action, struct action_reply reply)
{
    struct webhooks *webhooks = (struct webhooks *)link;
    const char *name = text_member(action, "webhook"), *by = text_member(action, "by");
    if (!member_is(action, "action", "test-webhook") || !name || !by)
        return false;
    struct target *target = *find(&webhooks->targets, name);
    if (target)
        test_message_send(&webhooks->tests, target, by, reply);
    else
        action_refuse(&reply, STATUS_NOT_FOUND, "there is no such webhook");
    return true;
}

static const char *failure_of(const struct target *target)
{
    if (target_obstacle(target))
        return target_obstacle(target);
    return isnan(target->failing_since_s) ? NULL : target->last_failure.failure;
}

void webhooks_write_list(const struct link *link, FILE *out)
{
    json_t *list = json_array();
    for (const struct target *target = ((const struct webhooks *)link)->targets; target; target = target->next) {
        const struct webhook_config *config = target->config;
        json_array_append_new(list, json_pack("{s:s, s:s, s:s, s:s?, s:f, s:s?, s:I, s:I}", "name", config->name,
                                              "server", config->origin, "priority", priority_name(config->priority),
                                              "unit", config->unit, "after_s", config->after_s, "error",
                                              failure_of(target), "waiting", (json_int_t)target_waiting(target),
                                              "delivered", (json_int_t)target->delivered));
    }
    json_dumpf(list, out, JSON_COMPACT);
    json_decref(list);
}

static void write_metrics(const struct link *link, FILE *out)
{
    static const char *const METRICS[][2] = {{"hrtd_webhook_up", "1 unless the last attempt failed."},
                                             {"hrtd_webhook_waiting", "Messages that are due and not yet delivered."},
                                             {"hrtd_webhook_delivered_total", "Messages that the webhook accepted."},
                                             {"hrtd_webhook_failed_total", "Attempts to send a message that failed."}};
    const struct target *first = ((const struct webhooks *)link)->targets;
    for (size_t i = 0; first && i < COUNT_OF(METRICS); i++) {
        metric_declare(out, METRICS[i][0], METRICS[i][1]);
        for (const struct target *target = first; target; target = target->next) {
            const double values[] = {!failure_of(target), (double)target_waiting(target), (double)target->delivered,
                                     (double)target->failed};
            metric_write_labelled(out, METRICS[i][0], "webhook", target->config->name, values[i]);
        }
    }
}

static void stop(struct link *link)
{
    struct webhooks *webhooks = (struct webhooks *)link;
    bus_unlisten(webhooks->services.link.bus, webhooks);
    while (webhooks->targets)
        free_first_target(webhooks, &webhooks->targets);
    if (webhooks->services.client)
        http_client_close(webhooks->services.client);
}

static void release(struct link *link)
{
    struct webhooks *webhooks = (struct webhooks *)link;
    config_free(webhooks->config);
    free(webhooks->server_url);
    free(webhooks);
}

/* An address that stands for all of the machine's is no use in a link, so the machine's name takes its place. */
static char *reachable_url(const char *url)
{
    const char *host = strstr(url, "//") + 2;
    char machine[256] = "", *named;
    if ((strncmp(host, "0.0.0.0:", 8) != 0 && strncmp(host, "[::]:", 5) != 0) ||
        gethostname(machine, sizeof machine - 1) != 0 ||
        asprintf(&named, "%.*s%s%s", (int)(host - url), url, machine, strrchr(url, ':')) < 0)
        return copy_text(url);
    return named;
}

struct link *webhooks_start(const struct link_services *services, const struct config *config, const char *server_url,
                            sqlite3 *db)
{
    struct webhooks *webhooks = NEW(struct webhooks);
    webhooks->link = (struct link){advance, forward, NULL, write_metrics, stop, release};
    webhooks->services.link = *services;
    webhooks->server_url = reachable_url(server_url);
    configure(webhooks, config, db);
    json_t *lanes = json_array();
    for (const struct target *target = webhooks->targets; target; target = target->next)
        json_array_append_new(lanes, json_integer(target->lane));
    outbox_keep_named_lanes(services->store, lanes);
    json_decref(lanes);
    bus_listen(services->bus, &(struct bus_listener){webhooks, on_message, NULL});
    return &webhooks->link;
}
