/* The downloads. */
#include "history/rows.h"

#include "export/export.h"
#include "export/spreadsheet.h"

enum history_status history_encounter_csv(sqlite3 *db, const struct history_query *query, FILE *out,
                                          struct error *error)
{
    struct history_span span;
    enum history_status status = history_find_encounter(db, query->encounter, &span, error);
    if (status == HISTORY_OK &&
        !export_timeline_csv(&(struct export_request){.db = db, .encounter = query->encounter}, out, error))
        return HISTORY_FAILED;
    return status;
}

enum history_status history_patient_csv(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    static const char TREATMENTS[] =
        "SELECT e.id AS encounter, patient_id, patient_name, patient_born, bed,"
        " strftime('%Y-%m-%dT%H:%M:%SZ', start, 'unixepoch') AS start,"
        " strftime('%Y-%m-%dT%H:%M:%SZ', end, 'unixepoch') AS end, iif(paced, 'yes', 'no') AS paced,"
        " totals.event ->> 'monitored_s' AS monitored_s, totals.event ->> 'beats' AS beats,"
        " totals.event ->> 'vpbs' AS vpbs,"
        " round(100.0 * (totals.event ->> 'vpbs') / (totals.event ->> 'beats'), 2) AS vpb_burden_percent,"
        " totals.event ->> 'af_burden' AS af_burden_percent,"
        " ecg.event ->> 'n' AS ecg_n, ecg.event ->> 'to' AS ecg_to_percent, ecg.event ->> 'ts' AS ecg_ts_ms,"
        " ecg.event ->> 'status' AS ecg_status, ecg.event ->> 'verdict' AS ecg_verdict,"
        " ppg.event ->> 'n' AS ppg_n, ppg.event ->> 'to' AS ppg_to_percent, ppg.event ->> 'ts' AS ppg_ts_ms,"
        " ppg.event ->> 'status' AS ppg_status, ppg.event ->> 'verdict' AS ppg_verdict,"
        " (SELECT count(*) FROM alert WHERE encounter = e.id AND priority = 'high') AS high_alerts,"
        " (SELECT count(*) FROM alert WHERE encounter = e.id AND kind = 'hypotension-risk') AS hypotension_advisories,"
        " (SELECT count(*) FROM note WHERE encounter = e.id AND kind = 'hypotension') AS hypotension_events,"
        " (SELECT min(systolic) FROM note WHERE encounter = e.id) AS lowest_systolic"
        " FROM encounter AS e"
        " LEFT JOIN latest AS totals ON (totals.encounter, totals.type) = (e.id, 'totals')"
        " LEFT JOIN latest AS ecg ON (ecg.encounter, ecg.type, ecg.source) = (e.id, 'turbulence', 'ecg')"
        " LEFT JOIN latest AS ppg ON (ppg.encounter, ppg.type, ppg.source) = (e.id, 'turbulence', 'ppg')"
        " WHERE patient_id = :patient ORDER BY e.start";
    if (!history_latest_encounter(db, query->patient)) {
        error_set(error, "no patient has that number");
        return HISTORY_NOT_FOUND;
    }
    return spreadsheet_write(db, rows_prepare(db, query, NULL, "%s", TREATMENTS), out, error) ? HISTORY_OK
                                                                                              : HISTORY_FAILED;
}
