#include "station.h"

#include "bus/alert_metrics.h"
#include "db/database.h"
#include "db/event_sql.h"
#include "http/server.h"
#include "link/links.h"
#include "store/lock.h"
#include "util/clock.h"
#include "util/log.h"
#include "util/memory.h"
#include "ward/faults.h"
#include "ward/outages.h"
#include "ward/ward.h"

#include <unistd.h>

enum { ADVANCE_EVERY_MS = 250, ADVANCES_PER_TICK = 4 };

struct station {
    uv_loop_t *loop;
    int lock;
    char *database;
    struct bus *bus;
    struct alert_metrics *alert_metrics;
    struct store *store;
    struct timebase timebase;
    struct faults *faults;
    struct links *links;
    struct server *server;
    struct ward *ward;
    struct outages outages;
    uv_timer_t timer;
    uv_check_t after_reading;
    uv_async_t wake; /* keeps the loop awake until `after_reading` has run */
    unsigned advances;
};

static void act(void *context, const json_t *action, struct action_reply reply)
{
    struct station *station = context;
    if (!links_forward(station->links, action, reply))
        ward_act(station->ward, action, reply);
}

static bool check_identity_elsewhere(void *context, const struct identity_question *question,
                                     struct identity_reply reply)
{
    return links_check_identity(((struct station *)context)->links, question, reply);
}

static void write_devices(void *context, FILE *out)
{
    ward_write_devices(((struct station *)context)->ward, out);
}

static void write_webhooks(void *context, FILE *out)
{
    links_write_webhooks(((struct station *)context)->links, out);
}

static void write_metrics(void *context, FILE *out)
{
    const struct station *station = context;
    ward_write_metrics(station->ward, out);
    store_write_metrics(station->store, out);
    links_write_metrics(station->links, out);
    alert_metrics_write(station->alert_metrics, out);
}

static void tick(struct station *station)
{
    bus_publish(station->bus, &(struct event){.type = EVENT_TICK, .t_s = clock_unix_s()});
    const char *failure = store_failure(station->store);
    char reason[sizeof(struct error) + 64];
    snprintf(reason, sizeof reason, "Monitoring goes on, but results are not being stored: %s", failure ? failure : "");
    faults_set(station->faults, "storage", CONDITION_STORAGE_FAILING, failure ? reason : NULL);
}

static void follow_wall_clock(struct station *station)
{
    double step_s = timebase_step_s(&station->timebase);
    if (step_s == 0)
        return;
    log_warning("the wall clock stepped by %+.1f s; what the open encounters recorded under it is re-dated", step_s);
    ward_clock_stepped(station->ward, step_s);
    outages_clock_stepped(&station->outages, step_s);
    char detail[64];
    snprintf(detail, sizeof detail, "{\"step_s\":%.3f}", step_s);
    store_audit(station->store, "hrtd", "clock-step", NULL, 0, detail);
}

static void on_after_reading(uv_check_t *handle)
{
    struct station *station = handle->data;
    uv_check_stop(handle);
    follow_wall_clock(station);
    outages_advance(&station->outages, station->ward->bed_count);
    ward_advance(station->ward);
    faults_advance(station->faults);
    links_advance(station->links);
    if (++station->advances % ADVANCES_PER_TICK == 0)
        tick(station);
}

/* libuv runs timers before it reads. After a hold-up, samples that are waiting must not be taken for silence. */
static void on_timer(uv_timer_t *timer)
{
    struct station *station = timer->data;
    uv_check_start(&station->after_reading, on_after_reading);
    uv_async_send(&station->wake);
}

static bool start_parts(struct station *station, const struct config *config, sqlite3 *db, struct error *error)
{
    sqlite3 *writing = database_open(station->database, DATABASE_WRITE, error);
    if (!writing || !(station->store = store_start(station->loop, station->bus, writing, &config->storage, error)))
        return false;
    struct link_services linked = {station->loop, station->bus, station->store, station->faults, station, act};
    struct api_services served = {station->bus,  station->store, station,       act,
                                  write_devices, write_metrics,  write_webhooks};
    if (!(station->server = server_start(station->loop, &config->server, &served, db, error)) ||
        !(station->links = links_start(&linked, config, server_url(station->server), db, error)))
        return false;
    faults_end_stored(station->faults, db);
    struct ward_services wired = {station->loop,   station->bus, station->store,          &station->timebase,
                                  station->faults, station,      check_identity_elsewhere};
    station->ward = ward_start(&wired, config, db);
    outages_start(&station->outages, &station->ward->services, db, config->bed_count);
    return true;
}

struct station *station_start(uv_loop_t *loop, const struct config *config, struct error *error)
{
    int lock = database_lock(config->server.database, error);
    if (lock < 0)
        return NULL;
    struct station *station = NEW(struct station);
    *station = (struct station){.loop = loop, .lock = lock, .database = copy_text(config->server.database)};
    station->bus = bus_new();
    station->alert_metrics = alert_metrics_new(station->bus);
    station->faults = faults_new(station->bus, &station->timebase);
    station->timer.data = station->after_reading.data = station;
    uv_timer_init(loop, &station->timer);
    uv_check_init(loop, &station->after_reading);
    uv_async_init(loop, &station->wake, NULL);
    sqlite3 *db = database_open(station->database, DATABASE_CREATE, error);
    if (db) {
        database_make_private(station->database);
        file_fresh_rows(db); /* rows that a crash left unfiled, so that resuming need not scan them for each bed */
        timebase_init(&station->timebase, db);
    }
    bool started = db && start_parts(station, config, db, error);
    sqlite3_close(db);
    if (!started) {
        station_end(station);
        return NULL;
    }
    uv_timer_start(&station->timer, on_timer, ADVANCE_EVERY_MS, ADVANCE_EVERY_MS);
    return station;
}

const char *station_url(const struct station *station)
{
    return server_url(station->server);
}

void station_reload(struct station *station, const struct config *config)
{
    if (!same_text(config->server.database, station->database))
        log_warning("the new database path takes effect at the next start");
    store_set_retention(station->store, &config->storage);
    server_reload(station->server, &config->server);
    links_reload(station->links, config);
    ward_configure(station->ward, config);
    store_audit(station->store, "hrtd", "reload", NULL, 0, NULL);
}

bool station_end(struct station *station)
{
    struct store *store = station->store;
    uv_close((uv_handle_t *)&station->timer, NULL);
    uv_close((uv_handle_t *)&station->after_reading, NULL);
    uv_close((uv_handle_t *)&station->wake, NULL);
    if (station->server)
        server_stop(station->server);
    if (station->ward) {
        ward_stop(station->ward);
        outages_stop(&station->outages);
    }
    if (station->links)
        links_stop(station->links);
    bool stored = !store || store_stop(store);
    uv_run(station->loop, UV_RUN_DEFAULT);
    if (station->server)
        server_free(station->server);
    if (station->links)
        links_free(station->links);
    if (station->ward)
        ward_free(station->ward);
    if (store)
        store_free(store);
    faults_free(station->faults);
    alert_metrics_free(station->alert_metrics);
    bus_free(station->bus);
    close(station->lock);
    free(station->database);
    free(station);
    return stored;
}
