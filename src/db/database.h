/* Opens the SQLite file of schema/, and the few calls that every query needs. */
#pragma once

#include "base/error.h"

#include <sqlite3.h>
#include <stdint.h>

enum database_mode {
    DATABASE_READ,   /* it must exist and be of this release's version */
    DATABASE_WRITE,  /* it must exist; an older one is upgraded */
    DATABASE_CREATE, /* as WRITE, but a missing one is made, readable by its owner alone */
};

/* A file that is corrupt, newer or another program's is left untouched, and the error says what to do. */
sqlite3 *database_open(const char *path, enum database_mode mode, struct error *error);
/* same_number(a, b), which compares patients' numbers, and number_key(a), which groups them. database_open calls it. */
void database_define_functions(sqlite3 *db);
int database_schema_version(void);
/* Without the free pages. */
int64_t database_used_bytes(sqlite3 *db);
/* Puts one of SQLite's result codes into words for an admin, and returns false. */
bool database_explain(sqlite3 *db, int code, struct error *error);

/* Prepares and binds. Each letter of `types` takes an argument for ?1, ?2...: i int64_t, f double (NAN binds null),
 * s a string that outlives the statement (or NULL). NULL on failure, with the cause in sqlite3_errmsg. */
sqlite3_stmt *database_query(sqlite3 *db, const char *sql, const char *types, ...);
/* Finalises it. False if it is NULL, or one of its steps failed. */
bool database_finish(sqlite3_stmt *statement);
/* NAN for null. */
double database_number(sqlite3_stmt *row, int column);
/* Runs one such statement to its end. */
bool database_run(sqlite3 *db, const char *sql, const char *types, ...);
/* The first column of the first row. NULL for no row, a null or a failure; else the caller frees it. */
char *database_text(sqlite3 *db, const char *sql, const char *types, ...);
/* As database_text, with `otherwise` in place of NULL. */
int64_t database_integer(sqlite3 *db, int64_t otherwise, const char *sql, const char *types, ...);
