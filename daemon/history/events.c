/* Stored events, as lists. */
#include "history/rows.h"

#include "base/json.h"
#include "util/memory.h"

#include <math.h>

static const char *direction(const struct history_query *query)
{
    return query->newest_first ? "DESC" : "ASC";
}

static void write_beat(sqlite3_stmt *row, const struct history_span *span, FILE *out)
{
    char text[256];
    struct json_writer w = jw_start(text, sizeof text);
    jw_object(&w, NULL);
    jw_string(&w, "type", "beat");
    jw_number(&w, "t", span->start_s + database_number(row, 0) / 1000, 3);
    jw_string(&w, "source", sqlite3_column_int(row, 1) ? "ppg" : "ecg");
    jw_string(&w, "label", rows_text(row, 2));
    if (rows_text(row, 3))
        jw_string(&w, "pulse", rows_text(row, 3));
    if (sqlite3_column_int(row, 4))
        jw_bool(&w, "after_gap", true);
    if (!isnan(database_number(row, 5)))
        jw_number(&w, "transit_ms", database_number(row, 5), 1);
    jw_end_object(&w);
    fputs(w.overflowed ? "null" : text, out);
}

static sqlite3_stmt *prepare_beats(sqlite3 *db, const struct history_query *query, const struct history_span *span)
{
    static const char COLUMNS[] = "at_ms, ppg, label, pulse, after_gap, transit_ms";
    static const char WANTED[] = "encounter = :encounter AND at_ms BETWEEN :from_ms AND :to_ms"
                                 " AND (:label IS NULL OR label = :label)"
                                 " AND (:source IS NULL OR ppg = (:source = 'ppg'))";
    /* Not through the view, which cannot be told that VPBs have an index of their own. */
    const char *filed = same_text(query->label, "V") ? "INDEXED BY beat_ventricular WHERE label = 'V' AND" : "WHERE";
    return rows_prepare(db, query, span,
                        "SELECT %s FROM beat_filed %s %s UNION ALL SELECT %s FROM beat_fresh WHERE %s"
                        " ORDER BY at_ms %s LIMIT :limit",
                        COLUMNS, filed, WANTED, COLUMNS, WANTED, direction(query));
}

enum history_status history_beats(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    return rows_write_merged(db, query, &(struct merged_list){prepare_beats, write_beat}, out, error);
}

/* For rows whose second column is their JSON. */
static void write_stored(sqlite3_stmt *row, const struct history_span *span, FILE *out)
{
    (void)span;
    fputs(rows_text(row, 1) ? rows_text(row, 1) : "null", out);
}

static sqlite3_stmt *prepare_gaps(sqlite3 *db, const struct history_query *query, const struct history_span *span)
{
    static const char START[] = "round(:start + start_ms / 1000.0, 3)", END[] = "round(:start + end_ms / 1000.0, 3)";
    return rows_prepare(
        db, query, span,
        "SELECT start_ms, json_object('type', 'gap', 't', ifnull(%s, %s), 'source', source, 'start', %s, 'end', %s,"
        " 'cause', cause) FROM (SELECT * FROM gap WHERE encounter = :encounter AND start_ms <= :to_ms"
        "  AND (end_ms IS NULL OR end_ms >= :from_ms) ORDER BY start_ms DESC LIMIT :limit) ORDER BY start_ms",
        END, START, START, END);
}

enum history_status history_gaps(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    struct history_query all = *query;
    all.limit = HISTORY_MAX_LIMIT;
    return rows_write_merged(db, &all, &(struct merged_list){prepare_gaps, write_stored}, out, error);
}

static sqlite3_stmt *prepare_results(sqlite3 *db, const struct history_query *query, const struct history_span *span)
{
    /* The inner query reads the index alone, so only the chosen events are fetched. */
    return rows_prepare(
        db, query, span,
        "SELECT at_ms, json_set(event, '$.t', round(:start + at_ms / 1000.0, 3)) FROM result WHERE id IN (SELECT id"
        " FROM result WHERE encounter = :encounter AND type IN (%s) AND source IN (%s)"
        " AND at_ms BETWEEN :from_ms AND :to_ms ORDER BY at_ms %s LIMIT :limit) ORDER BY at_ms %s",
        query->type ? ":type" : "'rhythm', 'turbulence', 'indices'", query->source ? ":source" : "'ecg', 'ppg'",
        direction(query), direction(query));
}

enum history_status history_results(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    return rows_write_merged(db, query, &(struct merged_list){prepare_results, write_stored}, out, error);
}

enum history_status history_each_alert(sqlite3 *db, const struct history_query *query,
                                       bool (*alert)(void *context, int64_t id, double raised_s, const char *event),
                                       void *context, struct error *error)
{
    sqlite3_stmt *rows = rows_prepare(
        db, query, NULL,
        "SELECT id, raised, event FROM alert WHERE raised BETWEEN :from AND :to %s %s %s %s %s"
        " ORDER BY raised DESC, id DESC",
        query->encounter ? "AND encounter = :encounter" : "", query->bed ? "AND bed = :bed" : "",
        query->kind ? "AND kind = :kind" : "", query->unit ? "AND (bed IS NULL OR +" SQL_IN_UNIT("bed") ")" : "",
        query->only_closed ? "AND NOT open" : "");
    while (sqlite3_step(rows) == SQLITE_ROW && alert(context, sqlite3_column_int64(rows, 0), database_number(rows, 1),
                                                     must_have((char *)rows_text(rows, 2))))
        continue;
    return rows_finish(db, rows, error);
}

enum history_status history_audit(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    sqlite3_stmt *rows = rows_prepare(db, query, NULL,
                                      "SELECT json_object('t', round(t, 3), 'user', user, 'action', action, 'bed', bed,"
                                      " 'encounter', encounter, 'detail', json(detail)) FROM audit"
                                      " WHERE t BETWEEN :from AND :to %s ORDER BY id DESC LIMIT :limit",
                                      query->encounter ? "AND encounter = :encounter" : "");
    return rows_write_list(db, rows, out, error);
}
