/* The store on a loop that the test turns itself. */
#include "support/unit.h"

#include "bus/bus.h"
#include "config/config.h"
#include "db/database.h"
#include "store/store.h"

#include <stdlib.h>
#include <unistd.h>

enum { POLL_MS = 10, PATIENCE_MS = 60000 };

/* The loop turns once and then stands still, as before a crash, so the store's timer never commits anything. */
static void a_high_alert_is_committed_without_waiting_for_the_timer(void **state)
{
    (void)state;
    char folder[] = "/tmp/hrtd-store-XXXXXX", path[64];
    assert_non_null(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/hrtd.db", folder);
    struct error error;
    uv_loop_t loop;
    uv_loop_init(&loop);
    struct bus *bus = bus_new();
    sqlite3 *db = database_open(path, DATABASE_CREATE, &error);
    struct store *store = store_start(&loop, bus, db, &(struct storage_config){0}, &error);
    assert_non_null(store);

    struct alert alert = {
        .id = 7, .priority = PRIORITY_HIGH, .open = true, .cleared_s = NAN, .acknowledged_s = NAN, .kind = "asystole"};
    bus_publish(bus, &(struct event){EVENT_ALERT, .bed = "1", .alert = &alert});
    uv_run(&loop, UV_RUN_NOWAIT);
    sqlite3 *reader = database_open(path, DATABASE_READ, &error);
    for (int waited_ms = 0; database_integer(reader, 0, "SELECT id FROM alert", "") != 7; waited_ms += POLL_MS) {
        assert_true(waited_ms < PATIENCE_MS);
        uv_sleep(POLL_MS);
    }

    sqlite3_close(reader);
    assert_true(store_stop(store));
    uv_run(&loop, UV_RUN_DEFAULT);
    store_free(store);
    bus_free(bus);
    assert_int_equal(uv_loop_close(&loop), 0);
    assert_int_equal(unlink(path), 0);
    assert_int_equal(rmdir(folder), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_high_alert_is_committed_without_waiting_for_the_timer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
