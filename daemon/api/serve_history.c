/* The routes that a reader thread answers. */
#include "api/routes.h"

#include "util/memory.h"
#include "ward/timebase.h"

#include <math.h>

/* A bed shows its new encounter before the store has it, on a central station by up to a second. */
enum { RETRY_AFTER_MS = 100, MOST_RETRIES = 50 };

struct history_lookup {
    struct store_job job;
    struct exchange *exchange;
    history_function *history;
    struct history_query query;
    bool only_open_encounter;
    bool on_node; /* a central station only checks the request, and asks the node */
    FILE *out;
    int status;
    struct error error;
    int retries;
    uv_timer_t retry_timer;
};

static bool look_up(struct store_job *job, sqlite3 *db)
{
    struct history_lookup *lookup = (struct history_lookup *)job;
    struct history_span span = {.end_s = NAN};
    lookup->status = lookup->only_open_encounter || lookup->on_node
                         ? (int)history_find_encounter(db, lookup->query.encounter, &span, &lookup->error)
                         : HISTORY_OK;
    if (lookup->status == HISTORY_OK && lookup->only_open_encounter && !isnan(span.end_s)) {
        lookup->status = 403;
        error_set(&lookup->error, "this encounter has ended, and a display sees only those that are open");
    } else if (lookup->status == HISTORY_OK && !lookup->on_node) {
        lookup->status = (int)lookup->history(db, &lookup->query, lookup->out, &lookup->error);
    }
    return true;
}

static void send_export(struct exchange *exchange, FILE *out)
{
    /* The patient's number is kept out of the file name, and out of the audit trail, which is not erased. */
    if (exchange->name)
        exchange_add_header(exchange, "Content-Disposition: attachment; filename=\"treatments.csv\"");
    else
        exchange_add_header(exchange, "Content-Disposition: attachment; filename=\"encounter-%lld.csv\"",
                            (long long)exchange->id);
    exchange_send(exchange, out, "text/csv; charset=utf-8");
}

static void ask_node(struct exchange *exchange)
{
    const struct api_services *services = &exchange->api->services;
    if (exchange->api->stopped) {
        exchange_refuse(exchange, 503, "the daemon is stopping");
        return;
    }
    json_t *question = must_have(json_pack("{s:s, s:I, s:s, s:O*}", "action", exchange->route->action, "encounter",
                                           (json_int_t)exchange->id, "by", exchange->identity.user, "query",
                                           exchange->request.parameters));
    services->act(services->context, question, (struct action_reply){exchange, exchange_relay});
    json_decref(question);
}

static void answer(struct store_job *job, bool ok);

static void submit(struct history_lookup *lookup)
{
    const struct api *api = lookup->exchange->api;
    lookup->status = HISTORY_FAILED;
    error_set(&lookup->error, "the database is not answering, or too many queries are waiting");
    if (api->stopped || !store_read(api->services.store, &lookup->job))
        answer(&lookup->job, false);
}

static void on_retry_timer_closed(uv_handle_t *timer)
{
    submit(timer->data);
}

static void on_retry_due(uv_timer_t *timer)
{
    uv_close((uv_handle_t *)timer, on_retry_timer_closed);
}

/* True if the encounter is open but not stored yet, and will be asked for again. */
static bool wait_for_encounter(struct history_lookup *lookup)
{
    const struct api *api = lookup->exchange->api;
    if (lookup->status != HISTORY_NOT_FOUND || api->stopped ||
        !bus_bed_of_encounter(api->services.bus, lookup->exchange->id))
        return false;
    if (lookup->retries++ == MOST_RETRIES || store_failure(api->services.store)) {
        lookup->status = HISTORY_FAILED;
        return error_set(&lookup->error, "this treatment has begun, but nothing of it is stored yet");
    }
    lookup->retry_timer.data = lookup;
    uv_timer_init(api->loop, &lookup->retry_timer);
    uv_timer_start(&lookup->retry_timer, on_retry_due, RETRY_AFTER_MS, 0);
    return true;
}

static void answer(struct store_job *job, bool ok)
{
    (void)ok; /* if the work never ran, the status still says so */
    struct history_lookup *lookup = (struct history_lookup *)job;
    struct exchange *exchange = lookup->exchange;
    if (wait_for_encounter(lookup))
        return;
    if (lookup->status != HISTORY_OK) {
        fclose(lookup->out);
        exchange_refuse(exchange, lookup->status, "%s", lookup->error.text);
    } else if (lookup->on_node) {
        fclose(lookup->out);
        ask_node(exchange);
    } else if (exchange->route->handle == serve_export) {
        api_audit(exchange, exchange->identity.user, "export", lookup->query.encounter,
                  json_pack("{s:s, s:s}", "format", "csv", "of", exchange->name ? "patient" : "encounter"));
        send_export(exchange, lookup->out);
    } else {
        exchange_send(exchange, lookup->out, CONTENT_JSON);
    }
    free(lookup);
}

static bool look_up_export(struct store_job *job, sqlite3 *db)
{
    struct history_lookup *lookup = (struct history_lookup *)job;
    /* The audit trail names a patient by their latest encounter. */
    if (lookup->query.patient)
        lookup->query.encounter = history_latest_encounter(db, lookup->query.patient);
    return look_up(job, db);
}

static void start(struct exchange *exchange, bool (*work)(struct store_job *job, sqlite3 *db))
{
    struct history_query query;
    struct error error;
    if (!history_query_read(exchange->request.parameters, &query, &error)) {
        exchange_refuse(exchange, 400, "%s", error.text);
        return;
    }
    query.encounter = exchange->id ? exchange->id : query.encounter;
    query.patient = exchange->name ? exchange->name : query.patient;

    struct history_lookup *lookup = NEW(struct history_lookup);
    *lookup = (struct history_lookup){.job = {.work = work, .done = answer},
                                      .exchange = exchange,
                                      .history = exchange->route->history,
                                      .query = query,
                                      .only_open_encounter = exchange->identity.role < ROLE_NURSE,
                                      .on_node = exchange->route->action && exchange->id >> ID_BITS,
                                      .out = exchange_open(exchange)};
    submit(lookup);
}

void serve_history(struct exchange *exchange)
{
    start(exchange, look_up);
}

void serve_export(struct exchange *exchange)
{
    start(exchange, look_up_export);
}
