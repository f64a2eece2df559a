/* The downloads. */
#include "history/rows.h"

#include "export/export.h"
#include "export/spreadsheet.h"

enum history_status history_encounter_csv(sqlite3 *db, const struct history_query *query, FILE *out,
                                          struct error *error)
{
    struct history_parts parts;
    enum history_status status = rows_find_parts(db, query, &parts, error);
    for (size_t i = 0; status == HISTORY_OK && i < parts.count; i++) {
        struct export_request request = {.db = db, .encounter = parts.each[i].encounter, .continues_table = i > 0};
        if (!export_timeline_csv(&request, out, error))
            status = HISTORY_FAILED;
    }
    return status;
}

enum history_status history_patient_csv(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    /* A treatment is listed as its last encounter, which holds the results of all. */
#define OF_TREATMENT "encounter IN (SELECT id FROM own WHERE treatment = e.treatment)"
    static const char TREATMENTS[] =
        "WITH own AS MATERIALIZED (SELECT id, patient_id, patient_name, patient_born, bed, end, paced,"
        " coalesce(treatment, id) AS treatment, min(start) OVER whole AS start,"
        " row_number() OVER (whole" SQL_LAST_ENDED_FIRST ") AS rank FROM encounter WHERE " SQL_OF_PATIENT(
            ":patient") " WINDOW whole AS (PARTITION BY coalesce(treatment, id))) "
                        "SELECT e.id AS encounter, patient_id, patient_name, patient_born, bed,"
                        " strftime('%Y-%m-%dT%H:%M:%SZ', start, 'unixepoch') AS start,"
                        " strftime('%Y-%m-%dT%H:%M:%SZ', end, 'unixepoch') AS end, iif(paced, 'yes', 'no') AS paced,"
                        " totals.event ->> 'monitored_s' AS monitored_s, totals.event ->> 'beats' AS beats,"
                        " totals.event ->> 'vpbs' AS vpbs,"
                        " round(100.0 * (totals.event ->> 'vpbs') / (totals.event ->> 'beats'), 2) AS "
                        "vpb_burden_percent,"
                        " totals.event ->> 'af_burden' AS af_burden_percent,"
                        " ecg.event ->> 'n' AS ecg_n, ecg.event ->> 'to' AS ecg_to_percent, ecg.event ->> 'ts' AS "
                        "ecg_ts_ms,"
                        " ecg.event ->> 'status' AS ecg_status, ecg.event ->> 'verdict' AS ecg_verdict,"
                        " ppg.event ->> 'n' AS ppg_n, ppg.event ->> 'to' AS ppg_to_percent, ppg.event ->> 'ts' AS "
                        "ppg_ts_ms,"
                        " ppg.event ->> 'status' AS ppg_status, ppg.event ->> 'verdict' AS ppg_verdict,"
                        " (SELECT count(*) FROM alert WHERE " OF_TREATMENT " AND priority = 'high') AS high_alerts,"
                        " (SELECT count(*) FROM alert WHERE " OF_TREATMENT
                        " AND kind = 'hypotension-risk') AS hypotension_advisories,"
                        " (SELECT count(*) FROM note WHERE " OF_TREATMENT
                        " AND kind = 'hypotension') AS hypotension_events,"
                        " (SELECT min(systolic) FROM note WHERE " OF_TREATMENT ") AS lowest_systolic"
                        " FROM own AS e"
                        " LEFT JOIN latest AS totals ON (totals.encounter, totals.type) = (e.id, 'totals')"
                        " LEFT JOIN latest AS ecg ON (ecg.encounter, ecg.type, ecg.source) = (e.id, 'turbulence', "
                        "'ecg')"
                        " LEFT JOIN latest AS ppg ON (ppg.encounter, ppg.type, ppg.source) = (e.id, 'turbulence', "
                        "'ppg')"
                        " WHERE rank = 1 ORDER BY e.start";
    if (!history_latest_encounter(db, query->patient)) {
        error_set(error, "no patient has that number");
        return HISTORY_NOT_FOUND;
    }
    return spreadsheet_write(db, rows_prepare(db, query, NULL, "%s", TREATMENTS), out, error) ? HISTORY_OK
                                                                                              : HISTORY_FAILED;
}
