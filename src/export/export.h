/* Writes a stored encounter in the formats of docs/files.md. Plain functions, for any thread. The caller has made sure
 * that the encounter exists, audits the export, and checks its stream for errors. */
#pragma once

#include "base/error.h"

#include <sqlite3.h>
#include <stdint.h>
#include <stdio.h>

struct export_request {
    sqlite3 *db;
    int64_t encounter;
    bool no_identity;     /* leaves out the patient's name, number and birth date, and all that staff typed */
    bool continues_table; /* for the timeline: another encounter's rows came before, with the header */
    /* For beats and waves, in seconds from the encounter's start: */
    double from_s, to_s; /* `to_s` 0 for the end */
};

/* Trends, turbulence, alerts, gaps and notes as one table. A long encounter is given in coarser steps, so that a month
 * stays within a few megabytes. */
bool export_timeline_csv(const struct export_request *request, FILE *out, struct error *error);
bool export_beats_csv(const struct export_request *request, FILE *out, struct error *error);
bool export_waves_csv(const struct export_request *request, FILE *out, struct error *error);
bool export_edf(const struct export_request *request, FILE *out, struct error *error);

/* The files of a WFDB record, ending in NULL. An annotation file is written only for a source that has a wave. */
extern const char *const EXPORT_WFDB_EXTENSIONS[];
/* `stem` is the path without an extension. */
bool export_wfdb(const struct export_request *request, const char *stem, struct error *error);
