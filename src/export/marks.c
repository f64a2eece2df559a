#include "export/marks.h"

#include "db/database.h"

#include <math.h>

/* ?1 is the encounter, ?2 and ?3 the span in its milliseconds, and ?4 whether to leave out typed text. The first column
 * after the time is an enum mark_type. */
static const char MARKS[] =
    "SELECT * FROM ("
    " SELECT at_ms, 0 AS type, source = 'ppg', 0, label FROM beat WHERE encounter = ?1"
    " UNION ALL SELECT at_ms, 1, source = 'ppg', 0, event ->> 'rhythm' FROM result"
    "  WHERE encounter = ?1 AND type = 'rhythm'"
    " UNION ALL SELECT max(start_ms, ?2), 2, 0, min(ifnull(end_ms, ?3), ?3) - max(start_ms, ?2),"
    "  printf('Gap in %s: %s', upper(source), cause) FROM gap WHERE encounter = ?1 AND ifnull(end_ms, ?3) > ?2"
    " UNION ALL SELECT (raised - start) * 1000, 2, 0, ((event ->> 'cleared') - raised) * 1000,"
    "  printf('Alert %s: %s', kind, event ->> 'reason') FROM alert JOIN encounter AS e ON e.id = encounter"
    "  WHERE encounter = ?1"
    " UNION ALL SELECT at_ms, 2, 0, 0, 'Logged ' || kind || ifnull(' ' || systolic || ifnull('/' || diastolic, ''), '')"
    "  || iif(?4, '', ifnull(': ' || text, '')) FROM note WHERE encounter = ?1"
    ") WHERE at_ms >= ?2 AND at_ms < ?3 ORDER BY at_ms, type";

bool marks_read(const struct grid *grid, void (*mark)(void *context, const struct mark *mark), void *context,
                struct error *error)
{
    const struct export_request *request = grid->request;
    double from_ms = ((double)grid->start_s - grid->encounter_start_s) * 1000;
    sqlite3_stmt *rows = database_query(request->db, MARKS, "iffi", request->encounter, from_ms,
                                        from_ms + (double)grid->seconds * 1000, (int64_t)request->no_identity);
    while (rows && sqlite3_step(rows) == SQLITE_ROW) {
        const char *text = (const char *)sqlite3_column_text(rows, 4);
        mark(context, &(struct mark){
                          .type = (enum mark_type)sqlite3_column_int(rows, 1),
                          .source = sqlite3_column_int(rows, 2) ? SOURCE_PPG : SOURCE_ECG,
                          .t_s = (sqlite3_column_double(rows, 0) - from_ms) / 1000,
                          .duration_s = fmax(0, sqlite3_column_double(rows, 3) / 1000),
                          .text = text ? text : "",
                      });
    }
    int code = rows ? sqlite3_finalize(rows) : sqlite3_errcode(request->db);
    return code == SQLITE_OK || database_explain(request->db, code, error);
}
