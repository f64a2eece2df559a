#include "ward/outages.h"

#include "db/database.h"
#include "util/clock.h"
#include "util/log.h"
#include "util/memory.h"

/* Half of the 10 s within which an arrest must raise its alert. */
static const double FROZEN_AFTER_S = 5;
static const double SAVE_EVERY_S = 1;

static void publish(const struct outages *outages, const struct outage *outage)
{
    bus_publish(outages->services->bus, &(struct event){EVENT_OUTAGE, outage->end_s, .outage = outage});
}

static void save(const struct outages *outages, bool stopped)
{
    static const char *const SAVE[] = {"INSERT OR REPLACE INTO last_run VALUES (1, ?1, ?2)", NULL};
    const struct ward_services *services = outages->services;
    store_sql(services->store, SQL_WRITE(SAVE, sql_real(timebase_unix_s(services->timebase), 3), sql_integer(stopped)));
}

static void show_stored(const struct outages *outages, sqlite3 *db, double now_s)
{
    sqlite3_stmt *rows =
        database_query(db, "SELECT nullif(node, ''), start, end, cause FROM outage WHERE end > ?1 ORDER BY end", "f",
                       now_s - OUTAGE_SHOWN_S);
    while (sqlite3_step(rows) == SQLITE_ROW) {
        struct outage outage = {database_number(rows, 1), database_number(rows, 2), OUTAGE_STOPPED};
        for (enum outage_cause cause = 0; cause < OUTAGE_CAUSE_COUNT; cause++)
            if (same_text((const char *)sqlite3_column_text(rows, 3), outage_cause_name(cause)))
                outage.cause = cause;
        const char *node = (const char *)sqlite3_column_text(rows, 0);
        bus_show(outages->services->bus, &(struct event){EVENT_OUTAGE, outage.end_s, .node = node, .outage = &outage},
                 NULL);
    }
    sqlite3_finalize(rows);
}

void outages_start(struct outages *outages, const struct ward_services *services, sqlite3 *db, bool has_beds)
{
    double now_s = timebase_unix_s(services->timebase);
    *outages = (struct outages){services, {NAN, now_s, OUTAGE_STOPPED}, clock_steady_s(), clock_steady_s()};
    show_stored(outages, db, now_s);
    sqlite3_stmt *row = database_query(db, "SELECT alive, stopped FROM last_run", "");
    if (has_beds && sqlite3_step(row) == SQLITE_ROW) {
        outages->before_start.start_s = database_number(row, 0);
        outages->before_start.cause = sqlite3_column_int(row, 1) ? OUTAGE_STOPPED : OUTAGE_CRASHED;
    }
    sqlite3_finalize(row);
    outages_clock_stepped(outages, 0);
    save(outages, false);
}

void outages_advance(struct outages *outages, bool has_beds)
{
    double now_s = clock_steady_s(), held_up_s = now_s - outages->alive_s;
    outages->alive_s = now_s;
    if (has_beds && held_up_s >= FROZEN_AFTER_S) {
        double unix_s = timebase_unix_s(outages->services->timebase);
        log_warning("the daemon was held up for %.0f s, and monitored nobody meanwhile", held_up_s);
        publish(outages, &(struct outage){unix_s - held_up_s, unix_s, OUTAGE_FROZEN});
    }
    if (now_s - outages->saved_s >= SAVE_EVERY_S && !store_failure(outages->services->store)) {
        outages->saved_s = now_s;
        save(outages, false);
    }
}

/* The start was dated by the last run's clock, and the end by this run's. A clock that is behind shows no outage. */
void outages_clock_stepped(struct outages *outages, double step_s)
{
    struct outage *outage = &outages->before_start;
    outage->end_s += step_s;
    if (outage->start_s <= outage->end_s)
        publish(outages, outage);
}

void outages_stop(struct outages *outages)
{
    save(outages, true);
}
