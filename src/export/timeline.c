#include "db/database.h"
#include "export/export.h"
#include "export/spreadsheet.h"

#include <math.h>

/* Steps are whole minutes, and at most this many: two days minute by minute. */
static const int64_t MOST_STEPS = 2880;
static const int64_t MINUTE_MS = 60000;

/* ?1 is the encounter, ?2 the step and ?3 whether to leave out the identity. Each part gives its time, its type, and
 * the cells that it fills as a JSON object. */
static const char TIMELINE[] =
    "WITH e AS (SELECT * FROM encounter WHERE id = ?1), "
    "minutes AS ("
    " SELECT at_ms"
#define MEASUREMENT(name, key, ...) ", " key
#include "base/measurements.def"
    " FROM trend WHERE encounter = ?1 UNION ALL SELECT at_ms / 60000 * 60000 AS minute"
#define MEASUREMENT(name, key, ...) ", avg(" key ")"
#include "base/measurements.def"
    " FROM numbers_fresh WHERE encounter = ?1 GROUP BY minute"
    "  HAVING minute NOT IN (SELECT at_ms FROM trend WHERE encounter = ?1)), "
    "part (at_ms, type, cells) AS ("
    " SELECT 0, 'encounter', json_object('duration_s', end - start, 'bed', bed, 'kind', iif(paced, 'paced', NULL),"
    "  'patient_id', iif(?3, NULL, patient_id), 'patient_name', iif(?3, NULL, patient_name),"
    "  'patient_born', iif(?3, NULL, patient_born)) FROM e"
    " UNION ALL SELECT at_ms / ?2 * ?2 AS step, 'trend', json_object('duration_s', ?2 / 1000"
#define MEASUREMENT(name, key, ...) ", '" key "', avg(" key ")"
#include "base/measurements.def"
    ") FROM minutes GROUP BY step"
    " UNION ALL SELECT max(at_ms), 'turbulence', json_set(event, '$.kind', event ->> 'status') FROM result"
    "  WHERE encounter = ?1 AND type = 'turbulence' GROUP BY source, at_ms / ?2"
    " UNION ALL SELECT at_ms, 'rhythm', json_object('source', source, 'kind', event ->> 'rhythm') FROM result"
    "  WHERE encounter = ?1 AND type = 'rhythm'"
    " UNION ALL SELECT start_ms, 'gap', json_object('source', source, 'kind', cause,"
    "  'duration_s', (end_ms - start_ms) / 1000.0) FROM gap WHERE encounter = ?1"
    " UNION ALL SELECT round((raised - start) * 1000), 'alert', json_object('kind', kind, 'priority', priority,"
    "  'duration_s', (event ->> 'cleared') - raised, 'source', event ->> 'source', 'text', event ->> 'reason',"
    "  'by', iif(?3, NULL, event ->> '$.acknowledged.by'), 'closed_by', event ->> '$.closed_by.cause') FROM alert, e "
    "WHERE encounter = ?1"
    " UNION ALL SELECT at_ms, 'note', json_object('kind', kind, 'systolic', systolic, 'diastolic', diastolic,"
    "  'by', iif(?3, NULL, by), 'text', iif(?3, NULL, text)) FROM note WHERE encounter = ?1"
    " UNION ALL SELECT at_ms, 'totals', event FROM latest WHERE encounter = ?1 AND type = 'totals') "
#define CELL(name) ", cells ->> '" name "' AS \"" name "\""
#define ROUNDED(name) ", round(cells ->> '" name "', 2) AS \"" name "\""
    /* clang-format off */
    "SELECT e.id AS encounter, strftime('%Y-%m-%dT%H:%M:%SZ', start + at_ms / 1000.0, 'unixepoch') AS time,"
    " at_ms / 1000.0 AS elapsed_s, type" CELL("source") CELL("kind") ROUNDED("duration_s")
#define MEASUREMENT(name, key, ...) ROUNDED(key)
#include "base/measurements.def"
    CELL("systolic") CELL("diastolic") CELL("n") CELL("to") CELL("ts") CELL("nts") CELL("category") CELL("verdict")
    CELL("beats") CELL("vpbs") CELL("af_burden") CELL("priority") CELL("by") CELL("text")
    CELL("bed") CELL("patient_id") CELL("patient_name") CELL("patient_born") CELL("closed_by")
    " FROM part, e ORDER BY type <> 'encounter', at_ms, type, source";
/* clang-format on */

bool export_timeline_csv(const struct export_request *request, FILE *out, struct error *error)
{
    int64_t last_ms =
        database_integer(request->db, 0, "SELECT max(at_ms) FROM trend WHERE encounter = ?1", "i", request->encounter);
    int64_t step_ms = (last_ms / MINUTE_MS / MOST_STEPS + 1) * MINUTE_MS;
    sqlite3_stmt *rows =
        database_query(request->db, TIMELINE, "iii", request->encounter, step_ms, (int64_t)request->no_identity);
    return (request->continues_table ? spreadsheet_append : spreadsheet_write)(request->db, rows, out, error);
}

bool export_beats_csv(const struct export_request *request, FILE *out, struct error *error)
{
    sqlite3_stmt *rows = database_query(
        request->db,
        "SELECT at_ms / 1000.0 AS time_s, label, source, pulse, after_gap, transit_ms FROM beat "
        "WHERE encounter = ?1 AND (?2 = 0 OR at_ms >= ?2 * 1000) AND at_ms < ?3 * 1000 ORDER BY at_ms, source",
        "iff", request->encounter, request->from_s, request->to_s > 0 ? request->to_s : INFINITY);
    return spreadsheet_write(request->db, rows, out, error);
}
