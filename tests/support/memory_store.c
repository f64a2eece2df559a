#include "support/memory_store.h"

#include "db/database.h"
#include "db/event_sql.h"
#include "event/json.h"
#include "store/batch.h"
#include "support/unit.h"

#include <stdlib.h>
#include <unistd.h>

static sqlite3 *db;
static struct batch_target *target;

sqlite3 *memory_store_reset(void)
{
    if (db) {
        assert_true(database_run(db, "ROLLBACK", ""));
    } else {
        char path[] = "/tmp/hrtd-test-XXXXXX";
        struct error error;
        close(mkstemp(path));
        db = database_open(path, DATABASE_CREATE, &error);
        assert_true(db && database_run(db, "PRAGMA journal_mode = MEMORY", ""));
        unlink(path);
        target = batch_target_new(db);
    }
    assert_true(database_run(db, "BEGIN", ""));
    return db;
}

static void apply(void *context, const struct sql_write *write)
{
    (void)context;
    uint64_t refused = 0;
    struct batch *batch = batch_new();
    batch_add_sql(batch, write);
    assert_int_equal(batch_apply(batch, target, &refused), SQLITE_OK);
    assert_int_equal(refused, 0);
    batch_free(batch);
}

void memory_store_event(const struct event *event)
{
    char json[EVENT_JSON_CAPACITY] = "";
    if (event->type != EVENT_BEAT && event->type != EVENT_NUMBERS) /* those are stored without their text */
        assert_true(event_write(event, EVENT_OF_STATION, json));
    event_sql(event, json, &(struct sql_sink){NULL, apply});
}

struct stored_bed memory_store_load(const char *bed)
{
    struct stored_bed stored;
    double changed_s;
    assert_true(stored_bed_load(db, bed, &stored, &changed_s));
    return stored;
}

void memory_store_load_other_encounters(struct bed *bed)
{
    struct stored_results others = {0};
    if (!bed_needs_other_encounters(bed))
        return;
    assert_true(results_load_others(db, bed_encounter(bed)->treatment, bed_encounter(bed)->id, &others));
    bed_set_other_encounters(bed, &others);
    free(others.tachograms);
}
