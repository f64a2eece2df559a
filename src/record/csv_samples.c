/* The table is read once when it is opened, for its rate, length and precision, and again for its samples. */
#include "record/csv_samples.h"

#include "base/array.h"
#include "record/cadence.h"
#include "record/cell.h"
#include "record/stamps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A float holds whole numbers exactly up to here. */
static const double LARGEST_COUNT = 16777216;
/* Waves are sampled between these rates. They are less than a thousand apart, so only one of seconds, milliseconds
 * and microseconds can fit a column that names no unit. */
static const double LOWEST_RATE_HZ = 20, HIGHEST_RATE_HZ = 10000;
/* Devices' clocks are within this of their nominal rates. */
static const double RATE_TOLERANCE = 0.03;

struct csv {
    struct reader reader;
    struct table *table;
    bool timed;
    struct stamps stamps;
    struct cadence cadence;
    double period; /* in the stamps' unit */
    int decimals[ROW_MAX_CELLS];
    double largest[ROW_MAX_CELLS];
    double counts_per_unit[ROW_MAX_CELLS];
    int64_t rows;
    double first_time, time; /* of the first and the present row */
    /* While reading: */
    int64_t missing; /* samples before the present row */
    bool row_waits;
};

static void restart(struct csv *csv)
{
    table_rewind(csv->table);
    stamps_restart(&csv->stamps);
    csv->time = NAN;
}

/* A row that is no sample: in a timed table one without a time, and otherwise one that begins with text. */
static bool read_time(struct csv *csv, struct error *error)
{
    const struct table *table = csv->table;
    if (csv->timed)
        return stamps_read(&csv->stamps, table, &csv->time, error);
    const char *cell = rows_cell(&table->rows, 0);
    struct cell_number number;
    return !table->columns[0].numeric || cell_number(cell, '.', &number) || cell_is_missing(cell) ||
           rows_fail(&table->rows, error, "'%.60s' is not a number", cell);
}

/* `*step` is the time since the last row; NAN for the first, and without stamps. */
static enum text_step next_row(struct csv *csv, double *step, struct error *error)
{
    enum text_step result;
    do
        result = table_next(csv->table, error);
    while (result == TEXT_LINE && csv->timed && csv->table->rows.count == 0);
    double before = csv->time;
    if (result == TEXT_LINE && !read_time(csv, error)) {
        if (!table_only_footer_left(csv->table, csv->stamps.column))
            return TEXT_FAILED;
        error_set(&csv->reader.notice, "%s; the rest is taken for a footer", error->text);
        return TEXT_END;
    }
    *step = csv->time - before;
    return result;
}

static bool survey_stamps(struct csv *csv, struct error *error)
{
    double stamps[CADENCE_SURVEY_STAMPS], step;
    size_t count = 0;
    enum text_step result = TEXT_LINE;
    for (restart(csv); count < CADENCE_SURVEY_STAMPS && (result = next_row(csv, &step, error)) == TEXT_LINE;)
        stamps[count++] = csv->time;
    csv->cadence = cadence_start(stamps, count);
    csv->first_time = count ? stamps[0] : 0;
    return result != TEXT_FAILED;
}

static void note_precision(struct csv *csv)
{
    const struct rows *rows = &csv->table->rows;
    for (size_t i = 0; i < rows->count && i < csv->table->width; i++) {
        struct cell_number number;
        if ((csv->timed && i == csv->stamps.column) || !cell_number(rows->cells[i], csv->table->decimal_mark, &number))
            continue;
        csv->largest[i] = fmax(csv->largest[i], fabs(number.value));
        if (number.decimals > csv->decimals[i])
            csv->decimals[i] = number.decimals;
    }
}

/* A logger that is stopped in mid-line may leave the first digits of a time. Any other step back is a fault. */
static bool ends_torn(struct csv *csv, struct error *error)
{
    const struct rows *rows = &csv->table->rows;
    rows_fail(rows, error, "the time goes back to '%.60s'; the rows must be in order",
              rows_cell(rows, csv->stamps.column));
    rows_fail(rows, &csv->reader.notice, "the last row is torn, and is left out");
    return rows->count == csv->stamps.column + 1 && table_only_footer_left(csv->table, csv->stamps.column);
}

static bool scan(struct csv *csv, struct error *error)
{
    double step;
    enum text_step result;
    int64_t rows = 0;
    for (restart(csv); (result = next_row(csv, &step, error)) == TEXT_LINE;) {
        if (step < -csv->cadence.gap_step / 4)
            return ends_torn(csv, error);
        rows++;
        if (csv->table->rows.count > 0) /* empty rows at the end are no samples */
            csv->rows = rows;
        if (!isnan(step))
            cadence_add(&csv->cadence, step);
        note_precision(csv);
    }
    return result == TEXT_END;
}

static double guess_unit_s(struct csv *csv)
{
    /* Steps of one may be milliseconds, but are more often sample numbers. */
    if (csv->stamps.counts_rows || (csv->cadence.shortest == 1 && csv->cadence.longest == 1))
        return 0;
    static const struct {
        double unit_s;
        const char *name;
    } UNITS[] = {{1, NULL}, {1e-3, "milliseconds"}, {1e-6, "microseconds"}, {1e-9, "nanoseconds"}};
    for (size_t i = 0; i < COUNT_OF(UNITS); i++) {
        double rate_hz = cadence_rate_hz(&csv->cadence, UNITS[i].unit_s);
        if (rate_hz < LOWEST_RATE_HZ || rate_hz > HIGHEST_RATE_HZ)
            continue;
        if (UNITS[i].name)
            error_set(&csv->reader.notice, "%s: the times name no unit, and are taken for %s: %.6g Hz",
                      csv->table->rows.path, UNITS[i].name, rate_hz);
        return UNITS[i].unit_s;
    }
    return 0;
}

static bool settle_rate(struct csv *csv, double *rate_hz, struct error *error)
{
    const char *path = csv->table->rows.path;
    bool advances = csv->timed && csv->cadence.span > 0;
    double unit_s = !advances ? 0 : csv->stamps.unit_s > 0 ? csv->stamps.unit_s : guess_unit_s(csv);
    double stamped_hz = unit_s > 0 ? cadence_rate_hz(&csv->cadence, unit_s) : 0;
    if (*rate_hz > 0 && stamped_hz > 0 && fabs(stamped_hz / *rate_hz - 1) > RATE_TOLERANCE)
        return error_set(error, "%s: the time stamps give %.6g Hz, not the %g Hz of --rate", path, stamped_hz,
                         *rate_hz);
    if (!(*rate_hz > 0))
        *rate_hz = stamped_hz > 0 ? stamped_hz : csv->table->stated_rate_hz;
    if (!(*rate_hz > 0))
        return error_set(error, "%s: %s; give it with --rate", path,
                         csv->timed ? "the sample rate cannot be told from the time stamps"
                                    : "the file has no time stamps and states no sample rate");
    csv->period = stamped_hz > 0 ? 1 / (stamped_hz * unit_s) : csv->cadence.span / (double)csv->cadence.steps;
    return true;
}

/* Gaps take a pass of their own, since their lengths in samples depend on the rate. */
static bool count_missing(struct csv *csv, double rate_hz, int64_t *missing, struct error *error)
{
    *missing = 0;
    if (!csv->cadence.gaps)
        return true;
    double step;
    enum text_step result;
    for (restart(csv); (result = next_row(csv, &step, error)) == TEXT_LINE;) {
        if (!((csv->time - csv->first_time) / csv->period < fmin(rate_hz, READER_MAX_RATE_HZ) * READER_MAX_DURATION_S))
            return rows_fail(&csv->table->rows, error, "the time '%.60s' is over a year after the start",
                             rows_cell(&csv->table->rows, csv->stamps.column));
        *missing += cadence_missing(&csv->cadence, step, csv->period);
    }
    return result == TEXT_END;
}

static bool list_tracks(struct csv *csv, double rate_hz, int64_t samples, struct error *error)
{
    const struct table *table = csv->table;
    if (csv->timed && table->width == 1)
        return error_set(error, "%s: the table holds only times; it needs a signal, or a column of beat labels",
                         table->rows.path);
    if (!(csv->reader.tracks = calloc(table->width, sizeof(struct track))))
        return error_set(error, "%s: out of memory", table->rows.path);
    csv->reader.track_count = table->width;
    for (size_t i = 0; i < table->width; i++) {
        struct track *track = &csv->reader.tracks[i];
        memcpy(track->name, table->columns[i].name, sizeof track->name);
        memcpy(track->unit, table->columns[i].unit, sizeof track->unit);
        if (csv->timed && i == csv->stamps.column)
            continue;
        /* The last decimal place is one count, as far as a float can hold it. */
        double places = fmin(csv->decimals[i], floor(log10(LARGEST_COUNT / fmax(csv->largest[i], 1e-20))));
        csv->counts_per_unit[i] = pow(10, places);
        track->unit_per_count = 1 / csv->counts_per_unit[i];
        track->rate_hz = rate_hz;
        track->samples = samples;
    }
    return true;
}

static bool take_sample(struct csv *csv, const struct sample_request *request, float *out, struct error *error)
{
    const char *cell = rows_cell(&csv->table->rows, request->track);
    struct cell_number number;
    if (cell_number(cell, csv->table->decimal_mark, &number))
        *out = (float)round(number.value * csv->counts_per_unit[request->track]);
    else if (cell_is_missing(cell))
        *out = NAN;
    else
        return rows_fail(&csv->table->rows, error, "'%.60s' in column %zu is not a number", cell, request->track + 1);
    return true;
}

static bool fill(struct reader *reader, const struct sample_request *requests, size_t request_count,
                 struct error *error)
{
    struct csv *csv = (struct csv *)reader;
    for (size_t at = 0; at < requests[0].count; at++) {
        if (!csv->row_waits) {
            double step;
            enum text_step result = next_row(csv, &step, error);
            if (result != TEXT_LINE)
                return result == TEXT_END && rows_fail(&csv->table->rows, error, "the file shrank while it was read");
            csv->missing = csv->cadence.gaps ? cadence_missing(&csv->cadence, step, csv->period) : 0;
        }
        csv->row_waits = csv->missing-- > 0;
        for (size_t i = 0; i < request_count; i++) {
            if (csv->row_waits)
                request_mark_missing(&requests[i], at, at + 1);
            else if (!take_sample(csv, &requests[i], requests[i].out + at * requests[i].stride, error))
                return false;
        }
    }
    return true;
}

static void close_csv(struct reader *reader)
{
    table_close(((struct csv *)reader)->table);
    free(reader->tracks);
    free(reader);
}

struct reader *csv_samples_open(struct table *table, double rate_hz, struct error *error)
{
    struct csv *csv = calloc(1, sizeof *csv);
    if (!csv) {
        error_set(error, "%s: out of memory", table->rows.path);
        table_close(table);
        return NULL;
    }
    csv->reader.fill = fill;
    csv->reader.close = close_csv;
    csv->table = table;
    csv->timed = stamps_find(table, &csv->stamps);
    int64_t missing;
    if ((!csv->timed || survey_stamps(csv, error)) && scan(csv, error) && settle_rate(csv, &rate_hz, error) &&
        count_missing(csv, rate_hz, &missing, error) && list_tracks(csv, rate_hz, csv->rows + missing, error)) {
        restart(csv);
        return &csv->reader;
    }
    close_csv(&csv->reader);
    return NULL;
}
