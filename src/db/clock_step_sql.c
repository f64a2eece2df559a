#include "db/clock_step_sql.h"

#include <stddef.h>

#define START_OF(id) "(SELECT start FROM encounter WHERE id = " id ")"
#define SINCE_MS "CAST((?2 - " START_OF("?1") ") * 1000 AS INTEGER)"
#define SINCE_MINUTE_MS "(" SINCE_MS " / 60000 * 60000)"
#define SHIFT_MS "CAST(round((" START_OF("?1") " + ?3 - " START_OF("?4") ") * 1000) AS INTEGER)"
#define SINCE " WHERE encounter = ?1 AND at_ms >= " SINCE_MS
#define MOVE(table) "UPDATE " table " SET encounter = ?4, at_ms = at_ms + " SHIFT_MS SINCE
/* Where the time is part of a unique key, rows first get a negative encounter, so that no two collide. */
#define PARK(table) "UPDATE " table " SET encounter = -?4, at_ms = at_ms + " SHIFT_MS SINCE
#define UNPARK(table) "UPDATE OR REPLACE " table " SET encounter = ?4 WHERE encounter = -?4"
#define SHIFTED(path) "'" path "', round((event ->> '" path "') + ?3, 3)"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): the statements are joined from macros */
const char *const CLOCK_STEP_SQL[] = {
    /* Numbers go back to the fresh table, so that filing them builds the trend anew. */
    "INSERT INTO numbers_fresh SELECT * FROM numbers_filed WHERE encounter = ?1 AND at_ms >= " SINCE_MINUTE_MS,
    "DELETE FROM numbers_filed WHERE encounter = ?1 AND at_ms >= " SINCE_MINUTE_MS,
    "DELETE FROM trend WHERE encounter = ?1 AND at_ms >= " SINCE_MINUTE_MS, MOVE("numbers_fresh"), MOVE("beat_fresh"),
    PARK("beat_filed"), UNPARK("beat_filed"), MOVE("wave") " AND source IN ('ecg', 'ppg')",
    "UPDATE note SET encounter = ?4, at_ms = at_ms + " SHIFT_MS " WHERE encounter = ?1 AND id >= ?5",

    /* Turbulence since the restart mixed two patients. Each encounter's latest results become its own again. */
    "DELETE FROM result" SINCE " AND type = 'turbulence' AND ?1 <> ?4", PARK("result"), UNPARK("result"),
    "DELETE FROM latest" SINCE " AND ?1 <> ?4",
    "INSERT OR IGNORE INTO latest SELECT encounter, type, source, max(at_ms), event FROM result "
    "WHERE encounter = ?1 AND type <> 'tachogram' AND ?1 <> ?4 GROUP BY type, source",
    MOVE("latest"),

    "UPDATE gap SET end_ms = end_ms + " SHIFT_MS " WHERE encounter = ?1 AND start_ms < " SINCE_MS
    " AND end_ms >= " SINCE_MS " AND ?1 = ?4",
    "UPDATE gap SET encounter = -?4, start_ms = start_ms + " SHIFT_MS ", end_ms = end_ms + " SHIFT_MS
    " WHERE encounter = ?1 AND start_ms >= " SINCE_MS,
    UNPARK("gap"),

    "UPDATE alert SET encounter = ?4, raised = raised + ?3, event = json_replace(event, '$.encounter', ?4, " //
    SHIFTED("$.t") ", " SHIFTED("$.onset") ", " SHIFTED("$.raised") ", " SHIFTED("$.cleared") ", "           //
    SHIFTED("$.acknowledged.t") ", " SHIFTED("$.closed_by.t") ") WHERE encounter = ?1 AND id >= ?5",
    NULL};
/* NOLINTEND(bugprone-suspicious-missing-comma) */
