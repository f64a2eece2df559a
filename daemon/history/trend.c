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
    {"hr", MEAN, 1},        {"pr", MEAN, 1},           {"spo2", MEAN, 1},
    {"pi", MEAN, 2},        {"vpb_min", MEAN, 1},      {"transit_ms", MEAN, 0},
    {"rate_min", LEAST, 1}, {"rate_max", GREATEST, 1}, {"spo2_min", LEAST, 1},
};

/* Each gives at_ms and then the columns. */
#define SQL_IN_SPAN " WHERE encounter = ?1 AND at_ms >= ?2 AND at_ms < ?3"
#define SQL_SECONDS "SELECT at_ms, hr, pr, spo2, pi, vpb_min, transit_ms, ifnull(hr, pr), ifnull(hr, pr), spo2"
static const char FROM_SECONDS[] = SQL_SECONDS " FROM numbers" SQL_IN_SPAN;
static const char FROM_FRESH[] = SQL_SECONDS " FROM numbers_fresh" SQL_IN_SPAN;
static const char FROM_MINUTES[] =
    "SELECT at_ms, hr, pr, spo2, pi, vpb_min, transit_ms, rate_min, rate_max, spo2_min FROM trend" SQL_IN_SPAN;

struct cell {
    double value; /* for a mean, the weighted sum */
    double weight;
};

/* Steps count from the encounter's start, so that a point keeps its value as the window moves. */
struct grid {
    int64_t first_ms, step_ms;
    size_t points;
    struct cell (*cells)[COUNT_OF(COLUMNS)];
};

static void lay_out(struct grid *grid, int64_t from_ms, int64_t to_ms, int64_t points, int64_t unit_s)
{
    int64_t unit_ms = unit_s * 1000;
    /* One step is kept in hand for the two that the span's ends cut. */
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

static enum history_status gather(sqlite3 *db, const char *sql, double weight, int64_t encounter, struct grid *grid,
                                  struct error *error)
{
    int64_t end_ms = grid->first_ms + (int64_t)grid->points * grid->step_ms;
    sqlite3_stmt *rows = database_query(db, sql, "iii", encounter, grid->first_ms, end_ms);
    while (sqlite3_step(rows) == SQLITE_ROW) {
        struct cell *cells = grid->cells[(sqlite3_column_int64(rows, 0) - grid->first_ms) / grid->step_ms];
        for (size_t c = 0; c < COUNT_OF(COLUMNS); c++) {
            double value = rows_number(rows, (int)c + 1);
            if (!isnan(value))
                add(&cells[c], COLUMNS[c].summary, value, weight);
        }
    }
    return rows_finish(db, rows, error);
}

static void write_grid(const struct grid *grid, double start_s, FILE *out)
{
    size_t capacity = (grid->points + 2) * (COUNT_OF(COLUMNS) + 1) * 24;
    struct json_writer w = jw_start(must_have(malloc(capacity)), capacity);
    jw_object(&w, NULL);
    jw_integer(&w, "step_s", grid->step_ms / 1000);
    jw_array(&w, "t");
    for (size_t i = 0; i < grid->points; i++)
        jw_number(&w, NULL, start_s + (double)(grid->first_ms + (int64_t)i * grid->step_ms) / 1000, 3);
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

/* The minutes outlive the seconds. */
static bool seconds_are_pruned(sqlite3 *db, int64_t encounter, int64_t from_ms)
{
    return database_integer(db, 0,
                            "SELECT min(at_ms) + 60000 <= ifnull((SELECT min(at_ms) FROM numbers_filed"
                            " WHERE encounter = ?1), 1e18) FROM trend WHERE encounter = ?1 AND at_ms > ?2 - 60000",
                            "ii", encounter, from_ms);
}

enum history_status history_trend(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    struct history_span span;
    enum history_status status = history_find_encounter(db, query->encounter, &span, error);
    if (status != HISTORY_OK)
        return status;
    int64_t from_ms = llround(fmax((query->from_s - span.start_s) * 1000, 0));
    int64_t to_ms = llround(fmin((query->to_s - span.start_s) * 1000, (double)last_stored_ms(db, query->encounter)));
    int64_t points = query->points ? query->points : DEFAULT_POINTS;

    struct grid grid;
    lay_out(&grid, from_ms, to_ms, points, 1);
    bool in_minutes = grid.step_ms > MAX_STEP_IN_SECONDS_S * 1000 || to_ms - from_ms > MAX_SPAN_IN_SECONDS_S * 1000 ||
                      seconds_are_pruned(db, query->encounter, from_ms);
    if (in_minutes)
        lay_out(&grid, from_ms, to_ms, points, MINUTE_S);
    grid.cells = must_have(calloc(grid.points + 1, sizeof *grid.cells));

    status = gather(db, in_minutes ? FROM_FRESH : FROM_SECONDS, 1, query->encounter, &grid, error);
    if (status == HISTORY_OK && in_minutes)
        status = gather(db, FROM_MINUTES, MINUTE_S, query->encounter, &grid, error);
    if (status == HISTORY_OK)
        write_grid(&grid, span.start_s, out);
    free(grid.cells);
    return status;
}
