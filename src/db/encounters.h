/* Stored encounters, read back into their structs. Each function returns false if the database could not be read. */
#pragma once

#include "encounter/bed.h"

#include <sqlite3.h>

/* Conditions on a row of `encounter`, for any query. Each takes an SQL expression. */
#define SQL_IN_TREATMENT(treatment) "(treatment = " treatment " OR (id = " treatment " AND treatment IS NULL))"
#define SQL_TREATMENT_OF(encounter) "(SELECT coalesce(treatment, id) FROM encounter WHERE id = " encounter ")"
#define SQL_OF_PATIENT(number) "patient_id IN (SELECT number FROM patient_number WHERE same_number(number, " number "))"
/* By the number, or for want of one by the treatment. */
#define SQL_SAME_PATIENT_AS(encounter)                                       \
    "(" SQL_IN_TREATMENT(SQL_TREATMENT_OF(encounter)) " OR " SQL_OF_PATIENT( \
        "(SELECT patient_id FROM encounter WHERE id = " encounter ")") ")"
/* Of a treatment's encounters, the first in this order has the figures of all. */
#define SQL_LAST_ENDED_FIRST " ORDER BY end DESC NULLS FIRST, start, id"
/* Of a patient's encounters, the first in this order has the identity that stands. */
#define SQL_LAST_IDENTIFIED_FIRST " ORDER BY coalesce(identified, start) DESC, id DESC"

bool encounter_load(sqlite3 *db, int64_t id, struct stored_encounter *stored);

/* The encounters of a treatment, the one that ended last first. The caller frees `each`. */
bool treatment_load(sqlite3 *db, int64_t treatment, struct encounter_list *loaded);
/* Those that a change to this encounter can touch: its treatment's, and those of the treatment that it follows. */
bool related_encounters_load(sqlite3 *db, const struct encounter *encounter, struct encounter_list *loaded);

/* Adds what the encounter has measured. The caller frees the tachograms. */
bool results_load(sqlite3 *db, int64_t encounter, struct stored_results *results);
/* The same for all of a treatment's encounters but one. */
bool results_load_others(sqlite3 *db, int64_t treatment, int64_t left_out, struct stored_results *results);

/* The latest that an ECG taught the patient of an encounter. */
bool teaching_load(sqlite3 *db, const struct teaching_request *request, struct stored_teaching *stored);

/* The name and birth date under which a number is known, leaving out one treatment. They stay empty if it is new. */
bool patient_load(sqlite3 *db, const char *number, int64_t treatment_left_out, struct patient *known);
