#include "api/alert_lists.h"

#include "api/routes.h"
#include "util/memory.h"

#include <sys/queue.h>

enum {
    MAX_RECENT = 1024,
    RECENT_MS = 10000,    /* twice the time in which the store commits, or admits that it is failing */
    STORE_WAIT_MS = 2000, /* after this, only the open alerts are sent */
};

struct listed {
    int64_t id;
    double raised_s;
    bool open;
    char *json;
};

struct list {
    struct listed *alerts;
    size_t count, capacity;
};

/* What a query filters on. */
struct known_alert {
    struct listed listed;
    const struct bus_bed *bed;
    int64_t encounter;
    char kind[ALERT_KIND_CAPACITY];
};

/* A closed alert whose stored row may still say that it is open. */
struct recent {
    struct known_alert alert; /* owns its JSON, which is NULL in a free slot */
    uint64_t closed_ms;
};

struct alert_lookup {
    struct store_job job;
    LIST_ENTRY(alert_lookup) link;
    struct exchange *exchange; /* NULL once answered */
    uint64_t started_ms;
    json_t *parameters; /* which the query borrows from */
    struct history_query query;
    struct list live;   /* sorted by id; the job only reads it */
    struct list stored; /* belongs to the job until it is done */
};

struct alert_lists {
    struct api *api;
    struct recent recent[MAX_RECENT];
    size_t next_recent;
    LIST_HEAD(, alert_lookup) lookups;
};

static void append(struct list *list, struct listed alert)
{
    if (list->count == list->capacity) {
        list->capacity = list->capacity * 2 + 16;
        list->alerts = must_have(reallocarray(list->alerts, list->capacity, sizeof alert));
    }
    list->alerts[list->count++] = alert;
}

static void release(struct list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->alerts[i].json);
    free(list->alerts);
}

static int by_id(const void *a, const void *b)
{
    int64_t first = ((const struct listed *)a)->id, second = ((const struct listed *)b)->id;
    return (first > second) - (first < second);
}

static int newest_first(const void *a, const void *b)
{
    double first_s = ((const struct listed *)a)->raised_s, second_s = ((const struct listed *)b)->raised_s;
    return first_s != second_s ? (first_s < second_s) - (first_s > second_s) : by_id(b, a);
}

static void sort(struct list *list, int (*order)(const void *a, const void *b))
{
    if (list->count)
        qsort(list->alerts, list->count, sizeof *list->alerts, order);
}

static void forget(struct recent *recent)
{
    free(recent->alert.listed.json);
    *recent = (struct recent){0};
}

static struct known_alert known_alert_of(const struct bus_message *message)
{
    const struct alert *alert = message->event->alert;
    double raised_s = round(alert->raised_s * 1000) / 1000; /* as it is stored and shown */
    struct known_alert known = {
        {alert->id, raised_s, alert->open, (char *)message->json}, message->bed, alert->encounter, ""};
    text_copy(known.kind, sizeof known.kind, alert->kind);
    return known;
}

static void note_message(void *context, const struct bus_message *message)
{
    struct alert_lists *lists = context;
    if (message->event->type != EVENT_ALERT)
        return;
    struct known_alert alert = known_alert_of(message);
    for (size_t i = 0; i < MAX_RECENT; i++)
        if (lists->recent[i].alert.listed.id == alert.listed.id)
            forget(&lists->recent[i]);
    if (alert.listed.open)
        return;
    struct recent *slot = &lists->recent[lists->next_recent++ % MAX_RECENT];
    forget(slot);
    alert.listed.json = copy_text(alert.listed.json);
    *slot = (struct recent){alert, uv_now(lists->api->loop)};
}

struct alert_lists *alert_lists_start(struct api *api)
{
    struct alert_lists *lists = NEW(struct alert_lists);
    lists->api = api;
    bus_listen(api->services.bus, &(struct bus_listener){.context = lists, .message = note_message});
    return lists;
}

void alert_lists_stop(struct alert_lists *lists)
{
    bus_unlisten(lists->api->services.bus, lists);
}

void alert_lists_free(struct alert_lists *lists)
{
    for (size_t i = 0; lists && i < MAX_RECENT; i++)
        forget(&lists->recent[i]);
    free(lists);
}

/* An alert that the query does not want is noted without its JSON, so that its outdated row is skipped too. */
static void add_known(struct alert_lookup *lookup, struct known_alert alert)
{
    const struct history_query *query = &lookup->query;
    struct listed *listed = &alert.listed;
    bool unwanted = (query->bed && !same_text(query->bed, alert.bed->name)) ||
                    (query->unit && alert.bed->name && !same_text(query->unit, bus_unit(alert.bed))) ||
                    (query->kind && !same_text(query->kind, alert.kind)) ||
                    (query->encounter && query->encounter != alert.encounter) || listed->raised_s < query->from_s ||
                    listed->raised_s > query->to_s || (listed->open ? query->only_closed : query->only_open);
    listed->json = unwanted ? NULL : copy_text(listed->json);
    append(&lookup->live, *listed);
}

static void add_live(void *lookup, const struct bus_message *message)
{
    if (message->event->type == EVENT_ALERT)
        add_known(lookup, known_alert_of(message));
}

static size_t limit_of(const struct alert_lookup *lookup)
{
    return lookup->query.limit ? (size_t)lookup->query.limit : HISTORY_DEFAULT_LIMIT;
}

static bool add_stored(void *context, int64_t id, double raised_s, const char *event)
{
    struct alert_lookup *lookup = context;
    struct listed alert = {.id = id, .raised_s = raised_s};
    if (!lookup->live.count || !bsearch(&alert, lookup->live.alerts, lookup->live.count, sizeof alert, by_id)) {
        alert.json = copy_text(event);
        append(&lookup->stored, alert);
    }
    return lookup->stored.count < limit_of(lookup);
}

static bool read_stored(struct store_job *job, sqlite3 *db)
{
    struct alert_lookup *lookup = (struct alert_lookup *)job;
    struct error error;
    return history_each_alert(db, &lookup->query, add_stored, lookup, &error) == HISTORY_OK;
}

static void answer(struct alert_lookup *lookup, bool with_stored)
{
    struct list all = {0}; /* borrows the JSON */
    for (size_t i = 0; i < lookup->live.count; i++)
        if (lookup->live.alerts[i].json)
            append(&all, lookup->live.alerts[i]);
    for (size_t i = 0; with_stored && i < lookup->stored.count; i++)
        append(&all, lookup->stored.alerts[i]);
    sort(&all, newest_first);

    FILE *out = exchange_open(lookup->exchange);
    fputc('[', out);
    for (size_t i = 0; i < all.count; i++)
        if (i < limit_of(lookup) || (all.alerts[i].open && !lookup->query.limit))
            fprintf(out, "%s%s", i ? "," : "", all.alerts[i].json);
    fputc(']', out);
    free(all.alerts);
    if (!with_stored)
        exchange_add_header(lookup->exchange, "Hrtd-Incomplete: past alerts cannot be read now");
    exchange_send(lookup->exchange, out, CONTENT_JSON);
    lookup->exchange = NULL;
}

static void finish(struct store_job *job, bool ok)
{
    struct alert_lookup *lookup = (struct alert_lookup *)job;
    if (lookup->exchange)
        answer(lookup, ok);
    LIST_REMOVE(lookup, link);
    release(&lookup->live);
    release(&lookup->stored);
    json_decref(lookup->parameters);
    free(lookup);
}

void alert_lists_poll(struct alert_lists *lists)
{
    uint64_t now_ms = uv_now(lists->api->loop);
    bool failing = store_failure(lists->api->services.store);
    for (struct recent *recent = lists->recent; recent < lists->recent + MAX_RECENT; recent++) {
        if (failing)
            recent->closed_ms = now_ms;
        else if (recent->alert.listed.json && now_ms - recent->closed_ms > RECENT_MS)
            forget(recent);
    }
    struct alert_lookup *lookup;
    LIST_FOREACH (lookup, &lists->lookups, link)
        if (lookup->exchange && now_ms - lookup->started_ms > STORE_WAIT_MS)
            answer(lookup, false);
}

void serve_alerts(struct exchange *exchange)
{
    struct api *api = exchange->api;
    struct alert_lists *lists = api->alert_lists;
    struct history_query query;
    struct error error;
    if (!history_query_read(exchange->request.parameters, &query, &error)) {
        exchange_refuse(exchange, 400, "%s", error.text);
        return;
    }
    struct alert_lookup *lookup = NEW(struct alert_lookup);
    *lookup = (struct alert_lookup){.job = {.work = read_stored, .done = finish},
                                    .exchange = exchange,
                                    .started_ms = uv_now(api->loop),
                                    .parameters = json_incref(exchange->request.parameters),
                                    .query = query};
    LIST_INSERT_HEAD(&lists->lookups, lookup, link);
    for (size_t i = 0; i < bus_bed_count(api->services.bus); i++)
        bus_snapshot(bus_bed_at(api->services.bus, i), add_live, lookup);
    for (size_t i = 0; i < MAX_RECENT; i++)
        if (lists->recent[i].alert.listed.json)
            add_known(lookup, lists->recent[i].alert);
    sort(&lookup->live, by_id);
    if (query.only_open || !store_read(api->services.store, &lookup->job))
        finish(&lookup->job, query.only_open);
}
