#include "station.h"

#include "db/database.h"
#include "db/event_sql.h"
#include "http/server.h"
#include "link/links.h"
#include "store/lock.h"
#include "util/clock.h"
#include "util/json_members.h"
#include "util/log.h"
#include "ward/ward.h"

#include <unistd.h>

enum { ADVANCE_EVERY_MS = 250, ADVANCES_PER_TICK = 4 };

struct station {
    uv_loop_t *loop;
    int lock;
    char *database;
    struct outlet outlet;
    struct faults *faults;
    struct links *links;
    struct server *server;
    struct ward *ward;
    uv_timer_t timer;
    uv_check_t after_reading;
    uv_async_t wake; /* keeps the loop from sleeping before `after_reading` */
    unsigned advances;
};

static void act(void *context, const json_t *action, struct action_reply reply)
{
    struct station *station = context;
    if (!links_forward(station->links, action, reply))
        ward_act(station->ward, action, reply);
}

static void write_devices(void *context, FILE *out)
{
    ward_write_devices(((struct station *)context)->ward, out);
}

static void write_metrics(void *context, FILE *out)
{
    const struct station *station = context;
    ward_write_metrics(station->ward, out);
    store_write_metrics(station->outlet.store, out);
    links_write_metrics(station->links, out);
}

static void tick(struct station *station)
{
    json_t *event =
        json_pack("{s:s, s:o, s:n, s:n}", "type", "tick", "t", json_time(clock_unix_s()), "bed", "encounter");
    bus_publish_object(station->outlet.bus, event);
    json_decref(event);
    const char *failure = store_failure(station->outlet.store);
    char reason[sizeof(struct error) + 64];
    snprintf(reason, sizeof reason, "Monitoring goes on, but results are not being stored: %s", failure ? failure : "");
    faults_set(station->faults, "storage", "storage-failing", failure ? reason : NULL);
}

static void on_after_reading(uv_check_t *handle)
{
    struct station *station = handle->data;
    uv_check_stop(handle);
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
    struct outlet *outlet = &station->outlet;
    sqlite3 *writing = database_open(station->database, DATABASE_WRITE, error);
    if (!writing || !(outlet->store = store_start(station->loop, writing, &config->storage, error)))
        return false;
    struct link_services linked = {station->loop, outlet->bus, outlet->store, station->faults, station, act};
    struct api_services served = {outlet->bus, outlet->store, station, act, write_devices, write_metrics};
    if (!(station->server = server_start(station->loop, &config->server, &served, db, error)) ||
        !(station->links = links_start(&linked, config, db, error)))
        return false;
    station->ward = ward_start(station->loop, outlet, station->faults, config, db);
    return true;
}

struct station *station_start(uv_loop_t *loop, const struct config *config, struct error *error)
{
    int lock = database_lock(config->server.database, error);
    if (lock < 0)
        return NULL;
    struct station *station = NEW(struct station);
    *station = (struct station){.loop = loop, .lock = lock, .database = copy_text(config->server.database)};
    station->outlet.bus = bus_new();
    station->faults = faults_new(&station->outlet);
    station->timer.data = station->after_reading.data = station;
    uv_timer_init(loop, &station->timer);
    uv_check_init(loop, &station->after_reading);
    uv_async_init(loop, &station->wake, NULL);
    sqlite3 *db = database_open(station->database, DATABASE_CREATE, error);
    if (db) {
        database_make_private(station->database);
        file_fresh_rows(db); /* what a crash left, so that resuming need not scan it for each bed */
        timebase_init(&station->outlet.timebase, db);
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
    store_set_retention(station->outlet.store, &config->storage);
    server_reload(station->server, &config->server);
    links_reload(station->links, config);
    ward_configure(station->ward, config);
    store_audit(station->outlet.store, "hrtd", "reload", NULL, 0, NULL);
}

bool station_end(struct station *station)
{
    struct store *store = station->outlet.store;
    uv_close((uv_handle_t *)&station->timer, NULL);
    uv_close((uv_handle_t *)&station->after_reading, NULL);
    uv_close((uv_handle_t *)&station->wake, NULL);
    if (station->server)
        server_stop(station->server);
    if (station->ward)
        ward_stop(station->ward);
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
    bus_free(station->outlet.bus);
    close(station->lock);
    free(station->database);
    free(station);
    return stored;
}
