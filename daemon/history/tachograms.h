/* What is worked out from stored tachograms. */
#pragma once

#include "history/history.h"

/* Writes {ecg, ppg}: the turbulence of query->patient, pooled over the treatments. */
enum history_status tachograms_write_pooled(sqlite3 *db, const struct history_query *query, FILE *out,
                                            struct error *error);
