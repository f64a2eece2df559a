#include "db/database.h"

#include "base/array.h"
#include "base/unicode.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    APPLICATION_ID = 0x68727464, /* "hrtd" */
    BUSY_TIMEOUT_MS = 3000,
    CHECK_STEPS = 20000000, /* a second or two: monitoring must not wait for a check of many gigabytes */
};

static const char *const MIGRATIONS[] = {
#include "migrations.inc"
};

int database_schema_version(void)
{
    return (int)COUNT_OF(MIGRATIONS);
}

static sqlite3_stmt *prepare(sqlite3 *db, const char *sql, const char *types, va_list arguments)
{
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(db, sql, -1, &statement, NULL) != SQLITE_OK)
        return NULL;
    for (int i = 0; types[i]; i++) {
        if (types[i] == 'i')
            sqlite3_bind_int64(statement, i + 1, va_arg(arguments, int64_t));
        else if (types[i] == 'f')
            sqlite3_bind_double(statement, i + 1, va_arg(arguments, double));
        else
            sqlite3_bind_text(statement, i + 1, va_arg(arguments, const char *), -1, SQLITE_STATIC);
    }
    return statement;
}

sqlite3_stmt *database_query(sqlite3 *db, const char *sql, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *statement = prepare(db, sql, types, arguments);
    va_end(arguments);
    return statement;
}

bool database_run(sqlite3 *db, const char *sql, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *statement = prepare(db, sql, types, arguments);
    va_end(arguments);
    if (!statement)
        return false;
    while (sqlite3_step(statement) == SQLITE_ROW)
        continue;
    return sqlite3_finalize(statement) == SQLITE_OK;
}

bool database_finish(sqlite3_stmt *statement)
{
    return statement && sqlite3_finalize(statement) == SQLITE_OK;
}

double database_number(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL ? NAN : sqlite3_column_double(row, column);
}

static bool has_value(sqlite3_stmt *statement)
{
    return statement && sqlite3_step(statement) == SQLITE_ROW && sqlite3_column_type(statement, 0) != SQLITE_NULL;
}

char *database_text(sqlite3 *db, const char *sql, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *statement = prepare(db, sql, types, arguments);
    va_end(arguments);
    const char *value = has_value(statement) ? (const char *)sqlite3_column_text(statement, 0) : NULL;
    char *text = value ? strdup(value) : NULL;
    sqlite3_finalize(statement);
    return text;
}

int64_t database_integer(sqlite3 *db, int64_t otherwise, const char *sql, const char *types, ...)
{
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *statement = prepare(db, sql, types, arguments);
    va_end(arguments);
    int64_t value = has_value(statement) ? sqlite3_column_int64(statement, 0) : otherwise;
    sqlite3_finalize(statement);
    return value;
}

static bool damaged(const char *path, const char *cause, struct error *error)
{
    return error_set(
        error,
        "the database %s is damaged (%s) and was left as it is. Move it away with its -wal and -shm files, "
        "then put a backup in its place or let hrtd start a new one; `sqlite3 FILE .recover` may save "
        "what is left",
        path, cause);
}

/* SQLite passes a failed write's errno on only from the main file, and most writes go to the log. */
static const char *system_cause(sqlite3 *db, int code)
{
    int number = 0;
    sqlite3_file *log = NULL;
    sqlite3_file_control(db, "main", SQLITE_FCNTL_JOURNAL_POINTER, &log);
    if (log && log->pMethods)
        log->pMethods->xFileControl(log, SQLITE_FCNTL_LAST_ERRNO, &number);
    number = number ? number : sqlite3_system_errno(db);
    return number ? strerror(number) : sqlite3_errstr(code);
}

bool database_explain(sqlite3 *db, int code, struct error *error)
{
    const char *path = sqlite3_db_filename(db, "main");
    switch (code & 0xff) {
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return damaged(path, sqlite3_errstr(code), error);
    case SQLITE_FULL:
        return error_set(error, "the disk that holds %s is full", path);
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        return error_set(error, "another program has locked the database %s", path);
    case SQLITE_READONLY:
        return error_set(error, "the database %s or its folder is read-only", path);
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
        return error_set(error, "the database %s cannot be read or written: %s", path, system_cause(db, code));
    default:
        return error_set(error, "the database %s failed: %s", path,
                         sqlite3_errcode(db) == (code & 0xff) ? sqlite3_errmsg(db) : sqlite3_errstr(code));
    }
}

static bool execute(sqlite3 *db, const char *sql, struct error *error)
{
    int code = sqlite3_exec(db, sql, NULL, NULL, NULL);
    return code == SQLITE_OK || database_explain(db, code, error);
}

static int give_up(void *context)
{
    (void)context;
    return 1;
}

static bool check_pages(sqlite3 *db, const char *path, struct error *error)
{
    /* One table at a time, because the check of a table cannot be interrupted. The large tables are skipped: damage
     * there is reported when they are used. */
    sqlite3_stmt *faults = database_query(
        db,
        "SELECT quick_check FROM sqlite_schema AS s, pragma_quick_check(s.name) "
        "WHERE s.type = 'table' AND quick_check <> 'ok' AND (?1 OR s.name NOT IN "
        "('wave', 'beat_filed', 'numbers_filed', 'trend', 'result', 'alert', 'latest', 'audit', 'outbox'))",
        "i", (int64_t)(database_used_bytes(db) < 64 << 20));
    sqlite3_progress_handler(db, CHECK_STEPS, give_up, NULL);
    int code = faults ? sqlite3_step(faults) : sqlite3_errcode(db);
    sqlite3_progress_handler(db, 0, NULL, NULL);
    bool sound = code == SQLITE_DONE || code == SQLITE_INTERRUPT;
    if (code == SQLITE_ROW)
        damaged(path, "its pages do not fit together", error);
    else if (!sound)
        database_explain(db, code, error);
    sqlite3_finalize(faults);
    return sound;
}

static bool migrate(sqlite3 *db, struct error *error)
{
    if (!execute(db, "BEGIN IMMEDIATE", error))
        return false;
    /* Checked again under the lock, since another process may have upgraded it meanwhile. */
    for (int64_t done = database_integer(db, 0, "PRAGMA user_version", ""); done < database_schema_version(); done++)
        if (!execute(db, MIGRATIONS[done], error))
            return false;
    char finish[96];
    snprintf(finish, sizeof finish, "PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT", APPLICATION_ID,
             database_schema_version());
    return execute(db, finish, error);
}

static bool take_over(sqlite3 *db, const char *path, enum database_mode mode, struct error *error)
{
    int64_t objects = database_integer(db, -1, "SELECT count(*) FROM sqlite_schema", "");
    if (objects < 0)
        return database_explain(db, sqlite3_errcode(db), error);
    int64_t version = database_integer(db, 0, "PRAGMA user_version", "");
    if (objects > 0 && database_integer(db, 0, "PRAGMA application_id", "") != APPLICATION_ID)
        return error_set(error, "%s is another program's database and was left as it is. Choose another path", path);
    if (version > database_schema_version())
        return error_set(error,
                         "the database %s was written by a newer hrtd (schema %lld; this one knows %d) and was left as "
                         "it is. Upgrade hrtd, or put a backup from before the upgrade in its place",
                         path, (long long)version, database_schema_version());
    if (mode == DATABASE_READ) {
        if (version < database_schema_version())
            return error_set(error, "the database %s is empty or an older release's. `hrtd run` upgrades it", path);
        return execute(db, "PRAGMA query_only = ON", error);
    }
    if (mode == DATABASE_CREATE && !check_pages(db, path, error))
        return false;
    if (objects == 0 && !execute(db, "PRAGMA auto_vacuum = INCREMENTAL", error))
        return false;
    return execute(db,
                   "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;"
                   "PRAGMA journal_size_limit = 33554432; PRAGMA wal_autocheckpoint = 4000",
                   error) &&
           (version == database_schema_version() || migrate(db, error));
}

static bool reach_file(const char *path, enum database_mode mode, struct error *error)
{
    /* Never open a file that exists: closing it would drop the locks of this process's other connections. */
    if (access(path, F_OK) != 0 && mode == DATABASE_CREATE) {
        int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
        if (fd < 0)
            return error_set(error, "the database %s cannot be created: %s", path, strerror(errno));
        close(fd);
    }
    if (faccessat(AT_FDCWD, path, mode == DATABASE_READ ? R_OK : R_OK | W_OK, AT_EACCESS) != 0)
        return error_set(error, "the database %s cannot be opened: %s", path, strerror(errno));
    return true;
}

static void same_number(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    (void)count;
    const char *a = (const char *)sqlite3_value_text(arguments[0]), *b = (const char *)sqlite3_value_text(arguments[1]);
    sqlite3_result_int(context, a && b && same_but_for_case(a, b));
}

static void number_key(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    (void)count;
    const char *number = (const char *)sqlite3_value_text(arguments[0]);
    char *folded = number ? fold_case(number) : NULL;
    if (folded)
        sqlite3_result_text(context, folded, -1, free);
    else
        sqlite3_result_value(context, arguments[0]);
}

void database_define_functions(sqlite3 *db)
{
    sqlite3_create_function(db, "same_number", 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL, same_number, NULL, NULL);
    sqlite3_create_function(db, "number_key", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL, number_key, NULL, NULL);
}

sqlite3 *database_open(const char *path, enum database_mode mode, struct error *error)
{
    if (!reach_file(path, mode, error))
        return NULL;
    sqlite3 *db;
    if (sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL) != SQLITE_OK) {
        error_set(error, "the database %s cannot be opened: %s", path, strerror(sqlite3_system_errno(db)));
        sqlite3_close(db);
        return NULL;
    }
    sqlite3_busy_timeout(db, BUSY_TIMEOUT_MS);
    /* The service's sandbox may have no folder for temporary files. */
    sqlite3_exec(db, "PRAGMA temp_store = MEMORY", NULL, NULL, NULL);
    database_define_functions(db);
    if (take_over(db, path, mode, error))
        return db;
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_close(db);
    return NULL;
}

int64_t database_used_bytes(sqlite3 *db)
{
    return database_integer(db, 0,
                            "SELECT (page_count - freelist_count) * page_size "
                            "FROM pragma_page_count, pragma_freelist_count, pragma_page_size",
                            "");
}
