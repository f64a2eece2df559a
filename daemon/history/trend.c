/* The numbers of an encounter, in even steps. */
#include "history/rows.h"

#include "base/array.h"
#include "base/json.h"
#include "db/database.h"
#include "util/memory.h"

#include <math.h>

enum {
    DEFAULT_POINTS = 600,
    MINUTE_S = 60,
    /* Beyond six hours of per-second rows, or at a step that hides them anyway, the stored minutes serve. */
    MAX_SPAN_IN_SECONDS_S = 6 * 3600,
    MAX_STEP_IN_SECONDS_S = 30,
};

enum summary { MEAN, LEAST, GREATEST };

static const struct {
    const char *name;
    enum summary summary;
    int decimals;
} COLUMNS[] = {
#define MEASUREMENT(name, key, decimals, mean_decimals, ...) {key, MEAN, mean_decimals},
#include "base/measurements.def"
    {"rate_min", LEAST, 1},
    {"rate_max", GREATEST, 1},
    {"spo2_min", LEAST, 1},
};

/* Minutes have their extremes stored. For a second, the value is its own minimum and maximum. */
static const char MEANS[] = ""
#define MEASUREMENT(name, key, ...) key ", "
#include "base/measurements.def"
    ;
static const char EXTREMES_OF_SECOND[] = "ifnull(hr, pr), ifnull(hr, pr), spo2";
static const char EXTREMES_OF_MINUTE[] = "rate_min, rate_max, spo2_min";

struct cell {
    double value; /* for a mean, the weighted sum */
    double weight;
};

/* Steps count from the first encounter's start, so that a point keeps its value as the window moves. */
struct trend_grid {
    double start_s;
    int64_t first_ms, step_ms;
    size_t points;
    struct cell (*cells)[COUNT_OF(COLUMNS)];
};

static void lay_out(struct trend_grid *grid, int64_t from_ms, int64_t to_ms, int64_t points, int64_t unit_s)
{
    int64_t unit_ms = unit_s * 1000;
    /* One step is spare, because the span may begin and end in the middle of a step. */
    int64_t whole = points > 1 ? points - 1 : 1;
    grid->step_ms = (int64_t)fmax(ceil((double)(to_ms - from_ms) / (double)(whole * unit_ms)), 1) * unit_ms;
    grid->first_ms = from_ms / grid->step_ms * grid->step_ms;
    if (points == 1)
        grid->step_ms = (to_ms - grid->first_ms) / unit_ms * unit_ms + unit_ms;
    grid->points = to_ms < from_ms ? 0 : (size_t)((to_ms - grid->first_ms) / grid->step_ms + 1);
}

static void add(struct cell *cell, enum summary summary, double value, double weight)
{
    if (summary == MEAN)
        cell->value += value * weight;
    else if (!cell->weight || (summary == LEAST ? value < cell->value : value > cell->value))
        cell->value = value;
    cell->weight += weight;
}

/* From the grid's start to the encounter's. */
static int64_t offset_ms(const struct trend_grid *grid, const struct history_span *part)
{
    return llround((part->start_s - grid->start_s) * 1000);
}

static enum history_status gather(sqlite3 *db, const char *table, const struct history_span *part,
                                  struct trend_grid *grid, struct error *error)
{
    bool minutes = same_text(table, "trend");
    double weight = minutes ? MINUTE_S : 1;
    int64_t first_ms = grid->first_ms - offset_ms(grid, part);
    char *sql =
        must_have(sqlite3_mprintf("SELECT at_ms, %s%s FROM %s WHERE encounter = ?1 AND at_ms >= ?2 AND at_ms < ?3",
                                  MEANS, minutes ? EXTREMES_OF_MINUTE : EXTREMES_OF_SECOND, table));
    sqlite3_stmt *rows =
        database_query(db, sql, "iii", part->encounter, first_ms, first_ms + (int64_t)grid->points * grid->step_ms);
    sqlite3_free(sql);
    while (sqlite3_step(rows) == SQLITE_ROW) {
        struct cell *cells = grid->cells[(sqlite3_column_int64(rows, 0) - first_ms) / grid->step_ms];
        for (size_t c = 0; c < COUNT_OF(COLUMNS); c++) {
            double value = database_number(rows, (int)c + 1);
            if (!isnan(value))
                add(&cells[c], COLUMNS[c].summary, value, weight);
        }
    }
    return rows_finish(db, rows, error);
}

static void write_grid(const struct trend_grid *grid, FILE *out)
{
    size_t capacity = (grid->points + 2) * (COUNT_OF(COLUMNS) + 1) * 24;
    struct json_writer w = jw_start(must_have(malloc(capacity)), capacity);
    jw_object(&w, NULL);
    jw_integer(&w, "step_s", grid->step_ms / 1000);
    jw_array(&w, "t");
    for (size_t i = 0; i < grid->points; i++)
        jw_number(&w, NULL, grid->start_s + (double)(grid->first_ms + (int64_t)i * grid->step_ms) / 1000, 3);
    jw_end_array(&w);
    for (size_t c = 0; c < COUNT_OF(COLUMNS); c++) {
        jw_array(&w, COLUMNS[c].name);
        for (size_t i = 0; i < grid->points; i++) {
            struct cell cell = grid->cells[i][c];
            double value = !cell.weight ? NAN : COLUMNS[c].summary == MEAN ? cell.value / cell.weight : cell.value;
            jw_number(&w, NULL, value, COLUMNS[c].decimals);
        }
        jw_end_array(&w);
    }
    jw_end_object(&w);
    fputs(w.text, out);
    free(w.text);
}

/* -1 if nothing is stored. */
static int64_t last_stored_ms(sqlite3 *db, int64_t encounter)
{
    return database_integer(db, -1,
                            "SELECT max(at_ms) FROM (SELECT max(at_ms) AS at_ms FROM trend WHERE encounter = ?1"
                            " UNION ALL SELECT max(at_ms) FROM numbers_filed WHERE encounter = ?1"
                            " UNION ALL SELECT max(at_ms) FROM numbers_fresh WHERE encounter = ?1)",
                            "i", encounter);
}

/* Minutes are kept longer than seconds. */
static bool seconds_are_pruned(sqlite3 *db, int64_t encounter, int64_t from_ms)
{
    return database_integer(db, 0,
                            "SELECT min(at_ms) + 60000 <= ifnull((SELECT min(at_ms) FROM numbers_filed"
                            " WHERE encounter = ?1), 1e18) FROM trend WHERE encounter = ?1 AND at_ms > ?2 - 60000",
                            "ii", encounter, from_ms);
}

enum history_status history_trend(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    struct history_parts parts;
    enum history_status status = rows_find_parts(db, query, &parts, error);
    if (status != HISTORY_OK)
        return status;
    struct trend_grid grid = {.start_s = parts.each[0].start_s};
    int64_t from_ms = llround(fmax((query->from_s - grid.start_s) * 1000, 0)), last_ms = -1;
    bool pruned = false;
    for (const struct history_span *part = parts.each; part < parts.each + parts.count; part++) {
        int64_t own_last_ms = last_stored_ms(db, part->encounter);
        if (own_last_ms >= 0 && own_last_ms + offset_ms(&grid, part) > last_ms)
            last_ms = own_last_ms + offset_ms(&grid, part);
        pruned |= seconds_are_pruned(db, part->encounter, from_ms - offset_ms(&grid, part));
    }
    int64_t to_ms = llround(fmin((query->to_s - grid.start_s) * 1000, (double)last_ms));
    int64_t points = query->points ? query->points : DEFAULT_POINTS;

    lay_out(&grid, from_ms, to_ms, points, 1);
    bool in_minutes =
        grid.step_ms > MAX_STEP_IN_SECONDS_S * 1000 || to_ms - from_ms > MAX_SPAN_IN_SECONDS_S * 1000 || pruned;
    if (in_minutes)
        lay_out(&grid, from_ms, to_ms, points, MINUTE_S);
    grid.cells = must_have(calloc(grid.points + 1, sizeof *grid.cells));
    for (size_t i = 0; i < parts.count && status == HISTORY_OK; i++) {
        status = gather(db, in_minutes ? "numbers_fresh" : "numbers", &parts.each[i], &grid, error);
        if (status == HISTORY_OK && in_minutes)
            status = gather(db, "trend", &parts.each[i], &grid, error);
    }
    if (status == HISTORY_OK)
        write_grid(&grid, out);
    free(grid.cells);
    return status;
}
