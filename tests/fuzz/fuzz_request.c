/* Requests and websocket messages against the real routes, queries and accounts, with a store that works at once.
 *
 * The input is lines: a digit for the caller (0 nobody, 1 display, 2 nurse, 3 admin) with one for the method, the path,
 * the query, the headers of `enum header`, and then the body. The body is also sent on a websocket. */
#include "api/api.h"
#include "api/stream.h"
#include "auth/accounts.h"
#include "auth/throttle.h"
#include "base/array.h"
#include "db/database.h"
#include "http/head.h"
#include "util/json_values.h"

#include <assert.h>
#include <sodium.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char PATIENT_NAME[] = "Simulated Ünal";

static const char ROWS[] =
    "INSERT INTO encounter (id, bed, start, end, patient_id, patient_name, follows) VALUES"
    " (1, 'a', 1000, 9000, 'p/1', 'Simulated Ünal', NULL), (2, 'a', 9000, NULL, NULL, NULL, 1);"
    "INSERT INTO beat_filed VALUES (1, 500, 0, 'V', NULL, 1, NULL), (1, 700, 1, 'V', 'PV', 0, 200);"
    "INSERT INTO numbers_filed (encounter, at_ms, hr) VALUES (1, 61000, 70), (2, -500, 71);"
    "INSERT INTO numbers_fresh (encounter, at_ms, pr) VALUES (1, 7000000, 72);"
    "INSERT INTO trend (encounter, at_ms, hr) VALUES (1, 0, 70), (1, 60000, 70);"
    "INSERT INTO gap VALUES (1, 'ecg', 0, 400, 'noise');"
    "INSERT INTO result VALUES (1, 1, 'tachogram', 'ecg', 500, '{\"source\":\"ecg\",\"intervals_ms\":[800]}');"
    "INSERT INTO alert VALUES (1, 1, 'a', 'vt', 'high', 1200, 0, '{\"id\":1}', 1, 12);"
    "INSERT INTO note VALUES (1, 1, 0, 'note', 'nurse', NULL, NULL, 'text');";

static sqlite3 *database;
static struct api api;
static struct streams streams;
static char tokens[ROLE_ADMIN + 1][SECRET_CAPACITY];

/* These five keep the real store out of the link. */
bool store_read(struct store *store, struct store_job *job)
{
    (void)store;
    job->done(job, job->work(job, database));
    return true;
}

bool store_write(struct store *store, struct store_job *job)
{
    (void)store, (void)job;
    return false;
}

void store_audit(struct store *store, const char *user, const char *action, const char *bed, int64_t encounter,
                 const char *detail_json)
{
    (void)store, (void)bed, (void)encounter;
    assert(*user && *action && *detail_json == '{');
}

void store_confirm(struct store *store, void (*done)(void *context, bool stored), void *context)
{
    (void)store;
    done(context, true);
}

const char *store_failure(const struct store *store)
{
    (void)store;
    return NULL;
}

static void act(void *context, const json_t *action, struct action_reply reply)
{
    (void)context;
    assert(member_is(action, "by", "nurse") || member_is(action, "by", "admin"));
    char *json = json_text(action);
    reply.send(reply.context, 200, json);
    free(json);
}

static void write_list(void *context, FILE *out)
{
    (void)context;
    fputs("[]", out);
}

static void open_database(struct error *error)
{
    char path[] = "/tmp/hrtd-fuzz-XXXXXX";
    close(mkstemp(path));
    sqlite3 *file = must_have(database_open(path, DATABASE_CREATE, error));
    sqlite3_open(":memory:", &database);
    database_define_functions(database);
    sqlite3_backup *copy = sqlite3_backup_init(database, "main", file, "main");
    sqlite3_backup_step(copy, -1);
    sqlite3_backup_finish(copy);
    sqlite3_close(file);
    unlink(path);
}

static void set_up(void)
{
    struct error error;
    open_database(&error);
    bool ok = sodium_init() >= 0 && sqlite3_exec(database, ROWS, NULL, NULL, NULL) == SQLITE_OK;
    const struct accounts accounts = {database, &error};
    for (enum role role = ROLE_DISPLAY; role <= ROLE_ADMIN; role++)
        ok = ok && accounts_add(&accounts, role_name(role), role, NULL) &&
             accounts_add_token(&accounts, role_name(role), NULL, tokens[role], &(int64_t){0});

    struct bus *bus = bus_new();
    const struct alert alert = alert_raise(CONDITION_VT, 2, 2, 9100);
    bus_publish(bus, &(struct event){EVENT_BED, .bed = "a", .encounter = 2, .status = &(struct bed_status){0}});
    bus_publish(bus, &(struct event){EVENT_ALERT, .bed = "a", .encounter = 2, .alert = &alert});
    const struct server_config config = {
        .auth = true, .behind_proxy = true, .hosts = "ward, [::1]:1", .session_hours = 1};
    const struct api_services services = {bus, NULL, NULL, act, write_list, write_list, write_list};
    if (!ok || !api_start(&api, uv_default_loop(), &config, &services, database, &error))
        abort();
    streams_start(&streams, bus);
}

static void assert_json(const void *text, size_t size)
{
    json_t *value = json_loadb(text, size, 0, NULL);
    assert(value);
    json_decref(value);
}

struct outcome {
    enum role role;
    int answers;
};

static void check_answer(void *context, const struct response *response)
{
    struct outcome *outcome = context;
    outcome->answers++;
    assert(response->status != 503); /* the store never fails, so that would be faulty SQL */
    if (same_text(response->content_type, CONTENT_JSON))
        assert_json(response->body, response->size);
    if (outcome->role == ROLE_NONE && response->status == 200 && response->allocation)
        assert(!memmem(response->body, response->size, PATIENT_NAME, strlen(PATIENT_NAME)));
    char head[HEAD_CAPACITY];
    head_write(response, true, true, head);
    assert(strstr(head, "\r\n\r\n") == head + strlen(head) - 4);
    free(response->allocation);
}

/* NULL for an empty line. */
static char *take_line(const char **at, const char *end)
{
    const char *line = *at, *newline = memchr(line, '\n', (size_t)(end - line));
    *at = newline ? newline + 1 : end;
    size_t length = (size_t)((newline ? newline : end) - line);
    return length ? must_have(strndup(line, length)) : NULL;
}

static void read_request(struct request *request, enum role role, const char **at, const char *end)
{
    request->path = take_line(at, end);
    request->path = request->path ? request->path : copy_text("");
    char *query = take_line(at, end);
    for (char *rest = query; rest;)
        request_add_parameter(request, strsep(&rest, "&"));
    free(query);
    for (size_t i = 0; i < HEADER_COUNT; i++)
        request->header[i] = take_line(at, end);
    char bearer[SECRET_CAPACITY + 8];
    snprintf(bearer, sizeof bearer, "Bearer %s", tokens[role]);
    if (role != ROLE_NONE)
        replace_text(&request->header[HEADER_AUTHORIZATION], bearer);
    memcpy(request->peer, "::1", sizeof "::1");
    request_add_body(request, *at, (size_t)(end - *at));
}

static void ignore(void *context)
{
    (void)context;
}

static void send_on_websocket(const char *text, size_t size)
{
    struct error error;
    struct stream *stream = stream_open(&streams, &(struct stream_transport){NULL, ignore, ignore});
    stream_choose(stream, text, size, &error);
    for (struct message *message; (message = stream_take(stream)); free(message))
        assert_json(message->bytes + MESSAGE_HEADROOM, message->size);
    stream_close(stream);
    assert(bus_find(streams.bus, "a")->watchers == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!database)
        set_up();
    if (size < 3)
        return 0;
    const char *at = (const char *)data + 3, *end = (const char *)data + size;
    struct outcome outcome = {.role = data[0] % COUNT_OF(tokens)};
    struct exchange *exchange = exchange_new(&api);
    exchange->request.method = data[1] % (METHOD_OTHER + 1);
    exchange->deliver = check_answer;
    exchange->context = &outcome;
    read_request(&exchange->request, outcome.role, &at, end);
    free(api.requests); /* or nearly every request would be refused for its rate */
    api.requests = throttle_new();
    api_handle(exchange);
    uv_run(api.loop, UV_RUN_DEFAULT);
    assert(outcome.answers == 1);
    send_on_websocket(at, (size_t)(end - at));
    return 0;
}
