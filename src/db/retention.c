#include "db/retention.h"

#include "base/array.h"
#include "db/database.h"

#include <math.h>

enum { ENCOUNTERS_PER_STEP = 50 };
static const double DAY_S = 86400;

/* These take the encounter as ?1, and delete a bounded number of its rows from before ?2 ms. */
static const char *const WAVES[] = {
    "DELETE FROM wave WHERE id IN (SELECT id FROM wave WHERE encounter = ?1 AND source IN ('ecg', 'ppg') "
    "AND at_ms < ?2 LIMIT 500)",
    NULL};
static const char *const DETAILS[] = {
    "DELETE FROM beat_filed WHERE encounter = ?1 "
    "AND at_ms < min(?2, (SELECT min(at_ms) + 1800000 FROM beat_filed WHERE encounter = ?1))",
    "DELETE FROM numbers_filed WHERE encounter = ?1 "
    "AND at_ms < min(?2, (SELECT min(at_ms) + 1800000 FROM numbers_filed WHERE encounter = ?1))",
    "DELETE FROM result WHERE id IN (SELECT id FROM result WHERE encounter = ?1 AND type IN ('indices', 'turbulence') "
    "AND source IN ('ecg', 'ppg') AND at_ms < ?2 LIMIT 500)",
    NULL};
static const char *const BULKY_RESULTS[] = {
    "DELETE FROM result WHERE id IN (SELECT id FROM result WHERE encounter = ?1 AND at_ms < ?2 LIMIT 500)", NULL};

static const char *const THE_REST[] = {
    "DELETE FROM beat_fresh WHERE encounter = ?1",
    "DELETE FROM numbers_fresh WHERE encounter = ?1",
    "DELETE FROM trend WHERE encounter = ?1",
    "DELETE FROM latest WHERE encounter = ?1",
    "DELETE FROM gap WHERE encounter = ?1",
    "DELETE FROM alert WHERE encounter = ?1",
    "DELETE FROM note WHERE encounter = ?1",
    "UPDATE audit SET detail = NULL WHERE encounter = ?1",
    "UPDATE encounter SET follows = NULL WHERE follows = ?1",
    "DELETE FROM encounter WHERE id = ?1",
};

static enum retention_step trim(sqlite3 *db, const char *const *statements, int64_t encounter, double before_ms)
{
    enum retention_step step = RETENTION_DONE;
    for (; *statements; statements++) {
        if (!database_run(db, *statements, "if", encounter, before_ms))
            return RETENTION_FAILED;
        if (sqlite3_changes(db) > 0)
            step = RETENTION_MORE;
    }
    return step;
}

enum retention_step retention_remove_encounter(sqlite3 *db, int64_t encounter)
{
    const char *const *const bulky[] = {WAVES, DETAILS, BULKY_RESULTS};
    for (size_t i = 0; i < COUNT_OF(bulky); i++) {
        enum retention_step step = trim(db, bulky[i], encounter, INFINITY);
        if (step != RETENTION_DONE)
            return step;
    }
    for (size_t i = 0; i < COUNT_OF(THE_REST); i++)
        if (!database_run(db, THE_REST[i], "i", encounter))
            return RETENTION_FAILED;
    return RETENTION_DONE;
}

static double cutoff_s(double now_s, double keep_days)
{
    return keep_days > 0 ? now_s - keep_days * DAY_S : -INFINITY;
}

static enum retention_step age_encounter(sqlite3 *db, const struct storage_config *keep, double now_s, int64_t id,
                                         double start_s, double end_s)
{
    if (end_s < cutoff_s(now_s, keep->keep_results_days)) {
        enum retention_step step = retention_remove_encounter(db, id);
        return step == RETENTION_DONE ? RETENTION_MORE : step;
    }
    enum retention_step step = trim(db, WAVES, id, (cutoff_s(now_s, keep->keep_waves_days) - start_s) * 1000);
    if (step != RETENTION_DONE)
        return step;
    return trim(db, DETAILS, id, (cutoff_s(now_s, keep->keep_details_days) - start_s) * 1000);
}

static enum retention_step age_the_station(sqlite3 *db, double before_s)
{
    static const char *const statements[] = {
        "DELETE FROM alert WHERE id IN (SELECT id FROM alert WHERE encounter IS NULL AND raised < ?2 AND NOT open "
        "LIMIT 500)",
        "DELETE FROM outage WHERE end < ?2",
        "DELETE FROM audit WHERE id IN (SELECT id FROM audit ORDER BY id LIMIT 500) AND t < ?2", NULL};
    return trim(db, statements, 0, before_s);
}

enum retention_step retention_by_age(sqlite3 *db, const struct storage_config *keep, double now_s,
                                     struct retention_round *round)
{
    for (int i = 0; i < ENCOUNTERS_PER_STEP; i++) {
        sqlite3_stmt *next = database_query(
            db, "SELECT id, start, coalesce(end, 9e999) FROM encounter WHERE id > ?1 ORDER BY id LIMIT 1", "i",
            round->encounter);
        int code = next ? sqlite3_step(next) : SQLITE_ERROR;
        if (code != SQLITE_ROW) {
            sqlite3_finalize(next);
            return code == SQLITE_DONE ? age_the_station(db, cutoff_s(now_s, keep->keep_results_days))
                                       : RETENTION_FAILED;
        }
        int64_t id = sqlite3_column_int64(next, 0);
        double start_s = sqlite3_column_double(next, 1), end_s = sqlite3_column_double(next, 2);
        sqlite3_finalize(next);
        enum retention_step step = age_encounter(db, keep, now_s, id, start_s, end_s);
        if (step != RETENTION_DONE)
            return step;
        round->encounter = id;
    }
    return RETENTION_MORE;
}

/* Free pages are used again, so the file only needs to shrink when the admin lowers the limit. */
static enum retention_step shrink_file(sqlite3 *db, double max_bytes)
{
    int64_t file_bytes =
        database_integer(db, 0, "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size", "");
    if ((double)file_bytes <= max_bytes || file_bytes == database_used_bytes(db) ||
        database_integer(db, 0, "PRAGMA auto_vacuum", "") == 0)
        return RETENTION_DONE;
    return database_run(db, "PRAGMA incremental_vacuum(500)", "") ? RETENTION_MORE : RETENTION_FAILED;
}

enum retention_step retention_by_size(sqlite3 *db, const struct storage_config *keep)
{
    double max_bytes = keep->max_size_mb * 1e6;
    if (max_bytes <= 0)
        return RETENTION_DONE;
    if ((double)database_used_bytes(db) <= max_bytes)
        return shrink_file(db, max_bytes);
    if (!database_run(db, "DELETE FROM wave WHERE id IN (SELECT id FROM wave ORDER BY id LIMIT 100)", ""))
        return RETENTION_FAILED;
    if (sqlite3_changes(db) > 0)
        return RETENTION_MORE;
    int64_t oldest = database_integer(
        db, 0,
        "SELECT id FROM encounter AS e WHERE EXISTS (SELECT 1 FROM numbers_filed WHERE encounter = e.id) "
        "OR EXISTS (SELECT 1 FROM beat_filed WHERE encounter = e.id) ORDER BY start LIMIT 1",
        "");
    return oldest ? trim(db, DETAILS, oldest, INFINITY) : shrink_file(db, max_bytes);
}
