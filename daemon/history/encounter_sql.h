/* SQL for the JSON of an encounter, whose row is named `e`. */
#pragma once

#include "history/rows.h"

#define SQL_PATIENT(row)                                                                               \
    "json(iif(coalesce(" row ".patient_id, " row ".patient_name, " row ".patient_born) IS NULL, NULL," \
    " json_object('id', " row ".patient_id, 'name', " row ".patient_name, 'born', " row ".patient_born)))"

#define SQL_LATEST(type, source)                                                                                     \
    "json((SELECT " SQL_DATED_EVENT("e.start") " FROM latest"                                                        \
                                               " WHERE encounter = e.id AND type = '" type "' AND source = '" source \
                                               "'))"

#define SQL_LATEST_OF_BOTH(type) "json_object('ecg', " SQL_LATEST(type, "ecg") ", 'ppg', " SQL_LATEST(type, "ppg") ")"

/* Arguments for json_object. */
#define SQL_ENCOUNTER_MEMBERS                                                                                          \
    "'encounter', e.id, 'bed', e.bed, 'start', round(e.start, 3), 'end', round(e.end, 3),"                             \
    " 'patient', " SQL_PATIENT("e") ", 'paced', json(iif(e.paced, 'true', 'false')), 'limits', json(e.limits),"        \
                                    " 'follows', json((SELECT json_object('encounter', f.id, 'patient', " SQL_PATIENT( \
                                        "f") ")"                                                                       \
                                             "  FROM encounter AS f WHERE f.id = e.follows)),"                         \
                                             " 'totals', " SQL_LATEST(                                                 \
                                                 "totals", "") ", 'turbulence', " SQL_LATEST_OF_BOTH("turbulence")
