#include "history/rows.h"

#include "base/unicode.h"
#include "db/database.h"
#include "util/memory.h"

#include <math.h>
#include <stdarg.h>

static const double FAR_S = 1e12;

static void bind_number(sqlite3_stmt *rows, const char *name, double value)
{
    int index = sqlite3_bind_parameter_index(rows, name);
    if (index && value == floor(value))
        sqlite3_bind_int64(rows, index, (int64_t)value);
    else if (index)
        sqlite3_bind_double(rows, index, value);
}

static void bind_text(sqlite3_stmt *rows, const char *name, const char *value)
{
    int index = sqlite3_bind_parameter_index(rows, name);
    if (index)
        sqlite3_bind_text(rows, index, value, -1, SQLITE_STATIC);
}

sqlite3_stmt *rows_prepare(sqlite3 *db, const struct history_query *query, const struct history_span *span,
                           const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *sql = must_have(sqlite3_vmprintf(format, arguments));
    va_end(arguments);
    sqlite3_stmt *rows = database_query(db, sql, "");
    sqlite3_free(sql);

    double from_s = isnan(query->from_s) ? -FAR_S : query->from_s;
    double to_s = isnan(query->to_s) ? FAR_S : query->to_s;
    bind_number(rows, ":encounter", (double)(span ? span->encounter : query->encounter));
    bind_number(rows, ":from", from_s);
    bind_number(rows, ":to", to_s);
    bind_number(rows, ":limit", query->limit ? (double)query->limit : HISTORY_DEFAULT_LIMIT);
    bind_text(rows, ":unit", query->unit);
    bind_text(rows, ":kind", query->kind);
    bind_text(rows, ":bed", query->bed);
    bind_text(rows, ":patient", query->patient);
    bind_text(rows, ":search", query->search);
    bind_text(rows, ":label", query->label);
    bind_text(rows, ":source", query->source);
    bind_text(rows, ":type", query->type);
    bind_number(rows, ":whole_treatment", query->whole_treatment);
    if (span) {
        bind_number(rows, ":start", span->start_s);
        bind_number(rows, ":from_ms", round((from_s - span->start_s) * 1000));
        bind_number(rows, ":to_ms", round((to_s - span->start_s) * 1000));
    }
    return rows;
}

enum history_status rows_finish(sqlite3 *db, sqlite3_stmt *rows, struct error *error)
{
    if (rows && sqlite3_finalize(rows) == SQLITE_OK)
        return HISTORY_OK;
    error_set(error, "the database cannot be read: %s", sqlite3_errmsg(db));
    return HISTORY_FAILED;
}

static void write_value(sqlite3_stmt *rows, FILE *out)
{
    const char *json = rows_text(rows, 0);
    fputs(json ? json : "null", out);
}

enum history_status rows_write_list(sqlite3 *db, sqlite3_stmt *rows, FILE *out, struct error *error)
{
    fputc('[', out);
    for (const char *separator = ""; sqlite3_step(rows) == SQLITE_ROW; separator = ",") {
        fputs(separator, out);
        write_value(rows, out);
    }
    fputc(']', out);
    return rows_finish(db, rows, error);
}

enum history_status rows_write_one(sqlite3 *db, sqlite3_stmt *rows, FILE *out, struct error *error)
{
    if (sqlite3_step(rows) == SQLITE_ROW)
        write_value(rows, out);
    else
        fputs("null", out);
    return rows_finish(db, rows, error);
}

/* The index of the statement whose row comes next, or `count` if all have ended. */
static size_t next_in_order(const double *times_s, size_t count, bool newest_first)
{
    size_t next = count;
    for (size_t i = 0; i < count; i++)
        if (!isnan(times_s[i]) &&
            (next == count || (newest_first ? times_s[i] > times_s[next] : times_s[i] < times_s[next])))
            next = i;
    return next;
}

static double step_to_next_s(sqlite3_stmt *rows, const struct history_span *span)
{
    return sqlite3_step(rows) == SQLITE_ROW ? span->start_s + database_number(rows, 0) / 1000 : NAN;
}

enum history_status rows_write_merged(sqlite3 *db, const struct history_query *query, const struct merged_list *list,
                                      FILE *out, struct error *error)
{
    struct history_parts parts;
    enum history_status status = rows_find_parts(db, query, &parts, error);
    if (status != HISTORY_OK)
        return status;
    sqlite3_stmt *rows[HISTORY_MOST_PARTS] = {0};
    double times_s[HISTORY_MOST_PARTS] = {0};
    for (size_t i = 0; i < parts.count; i++) {
        rows[i] = list->prepare(db, query, &parts.each[i]);
        times_s[i] = step_to_next_s(rows[i], &parts.each[i]);
    }
    fputc('[', out);
    for (int64_t written = 0; written < (query->limit ? query->limit : HISTORY_DEFAULT_LIMIT); written++) {
        size_t next = next_in_order(times_s, parts.count, query->newest_first);
        if (next == parts.count)
            break;
        fputs(written ? "," : "", out);
        list->write(rows[next], &parts.each[next], out);
        times_s[next] = step_to_next_s(rows[next], &parts.each[next]);
    }
    fputc(']', out);
    for (size_t i = 0; i < parts.count; i++)
        if (rows_finish(db, rows[i], error) != HISTORY_OK)
            status = HISTORY_FAILED;
    return status;
}

static bool holds(const char *text, const char *word, size_t length)
{
    return text && memmem(text, strlen(text), word, length);
}

static char *folded_argument(sqlite3_value *value)
{
    const char *text = (const char *)sqlite3_value_text(value);
    return text ? fold_for_search(text) : NULL;
}

/* Every word must be in the number or in the name, so that "Doe, Jan" finds Jan Doe. */
static void matches(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    (void)count;
    static const char BETWEEN_WORDS[] = " ,";
    char *number = folded_argument(arguments[0]), *name = folded_argument(arguments[1]);
    bool all = true;
    for (const char *word = sqlite3_user_data(context); all && *(word += strspn(word, BETWEEN_WORDS));) {
        size_t length = strcspn(word, BETWEEN_WORDS);
        all = holds(number, word, length) || holds(name, word, length);
        word += length;
    }
    free(number);
    free(name);
    sqlite3_result_int(context, all);
}

void rows_define_search(sqlite3 *db, const struct history_query *query)
{
    char *words = must_have(fold_for_search(query->search ? query->search : ""));
    sqlite3_create_function_v2(db, "matches", 2, SQLITE_UTF8 | SQLITE_DIRECTONLY, words, matches, NULL, NULL, free);
}
