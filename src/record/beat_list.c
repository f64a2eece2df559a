#include "record/beat_list.h"

#include "record/choose.h"
#include "record/stamps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* No heart is this slow: such times are not seconds. */
static const double LONGEST_USUAL_INTERVAL_S = 30;

enum { NO_BEAT = 1, NOISE };

struct beat_list {
    struct table *table;
    struct stamps stamps;
    size_t label_column;
    size_t source_column, gap_column; /* as `hrtd export` writes them; beyond the table if absent */
    double origin_s;
    double last_s;
};

/* WFDB's symbols by their AAMI classes, and the usual words. Returns 0 for anything else. */
static int parse_label(const char *cell)
{
    if (cell[0] && !cell[1]) {
        if (strchr("NnLRB", *cell))
            return BEAT_N;
        if (strchr("VvEr", *cell))
            return BEAT_V;
        if (strchr("SsAaJje", *cell))
            return BEAT_S;
        if (strchr("QqFf/?", *cell))
            return BEAT_Q;
        return strchr("~|![]", *cell) ? NOISE : strchr("+\"x", *cell) ? NO_BEAT : 0;
    }
    if (text_in_list(cell, "normal sinus"))
        return BEAT_N;
    if (text_in_list(cell, "vpb pvc vpc veb ves ventricular"))
        return BEAT_V;
    if (text_in_list(cell, "apb pac apc sveb svpb sves atrial supraventricular"))
        return BEAT_S;
    return text_in_list(cell, "paced fusion unknown artefact artifact") ? BEAT_Q : 0;
}

static size_t find_column(const struct table *table, const char *names)
{
    for (size_t column = 0; column < table->width; column++) {
        char name[TRACK_NAME_CAPACITY];
        squeeze_name(table->columns[column].name, name);
        if (text_in_list(name, names))
            return column;
    }
    return ROW_MAX_CELLS;
}

static bool find_labels(const struct table *table, size_t *column)
{
    if ((*column = find_column(table, "label labels beatlabel beattype symbol")) < table->width)
        return true;
    for (*column = 0; *column < table->width; ++*column)
        if (parse_label(table->columns[*column].first))
            return true;
    return false;
}

bool beat_list_fits(const struct table *table)
{
    for (size_t i = 0; i < table->width; i++)
        if (table->columns[i].numeric && has_usual_name(table->columns[i].name))
            return false;
    size_t column;
    return find_labels(table, &column);
}

/* The next row that is neither empty nor a PPG pulse. `*label` may be no beat. */
static enum text_step read_row(struct beat_list *list, double *t_s, int *label, struct error *error)
{
    const struct rows *rows = &list->table->rows;
    enum text_step step;
    do
        step = table_next(list->table, error);
    while (step == TEXT_LINE && (rows->count == 0 || text_in_list(rows_cell(rows, list->source_column), "ppg")));
    if (step != TEXT_LINE)
        return step;
    const char *cell = rows_cell(rows, list->label_column);
    *label = parse_label(cell);
    if (!stamps_read(&list->stamps, list->table, t_s, error))
        return !*label && table_only_footer_left(list->table, list->stamps.column) ? TEXT_END : TEXT_FAILED;
    *t_s *= list->stamps.unit_s;
    if (!*label && *cell)
        rows_fail(rows, error, "'%.60s' is not a beat label; use N, V, S, Q or WFDB's symbols", cell);
    else if (!*label)
        rows_fail(rows, error, "the beat has no label");
    else if (*t_s < list->last_s)
        rows_fail(rows, error, "the time goes back from %.10g s to %.10g s; sort the list by time", list->last_s, *t_s);
    else {
        list->last_s = *t_s;
        return TEXT_LINE;
    }
    return TEXT_FAILED;
}

static void restart(struct beat_list *list)
{
    table_rewind(list->table);
    stamps_restart(&list->stamps);
    list->last_s = -INFINITY;
}

/* Reads the whole list once, so that a fault is found before any result is printed. */
static bool check_rows(struct beat_list *list, bool unit_stated, struct error *error)
{
    const char *path = list->table->rows.path;
    double first_s = NAN, before_s = NAN, t_s;
    long intervals = 0, long_intervals = 0;
    int label;
    enum text_step step;
    for (restart(list); (step = read_row(list, &t_s, &label, error)) == TEXT_LINE; before_s = t_s) {
        first_s = isnan(first_s) ? t_s : first_s;
        intervals += t_s > before_s;
        long_intervals += t_s - before_s > LONGEST_USUAL_INTERVAL_S;
    }
    if (step == TEXT_FAILED)
        return false;
    if (isnan(first_s))
        return error_set(error, "%s: the list holds no ECG beats", path);
    if (2 * long_intervals > intervals && !unit_stated)
        return error_set(error,
                         "%s: the times do not look like seconds. Name their column time_ms, or name it sample "
                         "and give --rate",
                         path);
    /* Unix times and dates count from the first beat. */
    if (list->stamps.dated || first_s < 0 || first_s > READER_MAX_DURATION_S)
        list->origin_s = first_s;
    if (list->last_s - list->origin_s > READER_MAX_DURATION_S)
        return error_set(error, "%s: the last beat, at %.10g s, is over a year after the start", path, list->last_s);
    restart(list);
    return true;
}

static bool prepare(struct beat_list *list, double rate_hz, struct error *error)
{
    const char *path = list->table->rows.path;
    find_labels(list->table, &list->label_column);
    list->source_column = find_column(list->table, "source");
    list->gap_column = find_column(list->table, "aftergap");
    if (!stamps_find(list->table, &list->stamps)) {
        /* Times out of order are best reported by their line. */
        list->stamps = (struct stamps){.column = list->label_column == 0};
        if (list->table->width != 2)
            return error_set(error, "%s: a beat list needs a column named time_s", path);
    }
    if (list->stamps.counts_rows && !(rate_hz > 0))
        return error_set(error, "%s: the beats are timed in samples; give the sample rate with --rate", path);
    if (list->stamps.counts_rows)
        list->stamps.unit_s = 1 / rate_hz;
    bool unit_stated = list->stamps.unit_s > 0;
    if (!unit_stated)
        list->stamps.unit_s = 1;
    return check_rows(list, unit_stated, error);
}

struct beat_list *beat_list_open(struct table *table, double rate_hz, struct error *error)
{
    struct beat_list *list = calloc(1, sizeof *list);
    if (!list) {
        error_set(error, "%s: out of memory", table->rows.path);
        table_close(table);
        return NULL;
    }
    list->table = table;
    if (prepare(list, rate_hz, error))
        return list;
    beat_list_close(list);
    return NULL;
}

void beat_list_close(struct beat_list *list)
{
    if (list)
        table_close(list->table);
    free(list);
}

enum record_step beat_list_read(struct beat_list *list, const struct record_sink *sink, struct error *error)
{
    struct beat beat = {.source = SOURCE_ECG, .quality = 1};
    int label;
    do {
        enum text_step step = read_row(list, &beat.t_s, &label, error);
        if (step != TEXT_LINE)
            return step == TEXT_END ? RECORD_END : RECORD_FAILED;
        beat.after_gap |= label == NOISE;
    } while (label == NOISE || label == NO_BEAT);
    beat.t_s -= list->origin_s;
    beat.label = (enum beat_label)label;
    beat.after_gap |= text_in_list(rows_cell(&list->table->rows, list->gap_column), "1 true");
    beat.paced = text_in_list(rows_cell(&list->table->rows, list->label_column), "/ paced");
    sink->beat(sink->signal.context, &beat);
    return RECORD_MORE;
}

double beat_list_progress(const struct beat_list *list)
{
    return text_progress(list->table->rows.file);
}
