#include "db/copy.h"

#include "db/database.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool check(sqlite3 *copy, sqlite3 *db, struct error *error)
{
    char *verdict = database_text(copy, "PRAGMA quick_check(1)", "");
    bool sound = verdict && strcmp(verdict, "ok") == 0;
    free(verdict);
    return sound || database_explain(db, SQLITE_CORRUPT, error);
}

static bool fill(sqlite3 *db, const char *path, struct error *error)
{
    sqlite3 *copy;
    int code = sqlite3_open_v2(path, &copy, SQLITE_OPEN_READWRITE, NULL);
    sqlite3_backup *backup = code == SQLITE_OK ? sqlite3_backup_init(copy, "main", db, "main") : NULL;
    /* In one step: between two, any commit of the daemon's would make it start over. */
    code = backup ? sqlite3_backup_step(backup, -1) : sqlite3_errcode(copy);
    sqlite3_backup_finish(backup);
    bool done = code == SQLITE_DONE ? check(copy, db, error)
                                    : database_explain(code == SQLITE_CORRUPT ? db : copy, code, error);
    done = done && (database_run(copy, "PRAGMA journal_mode = DELETE", "") ||
                    database_explain(copy, sqlite3_errcode(copy), error));
    sqlite3_close(copy);
    return done;
}

static bool publish(const char *partial, const char *path)
{
    /* Not every file system can rename without replacing. */
    return renameat2(AT_FDCWD, partial, AT_FDCWD, path, RENAME_NOREPLACE) == 0 ||
           (errno == EINVAL && access(path, F_OK) != 0 && rename(partial, path) == 0);
}

bool database_copy(sqlite3 *db, const char *path, struct error *error)
{
    if (access(path, F_OK) == 0)
        return error_set(error, "%s exists already and was left as it is", path);
    char partial[PATH_MAX + 16];
    snprintf(partial, sizeof partial, "%s.partial-XXXXXX", path);
    int fd = mkostemp(partial, O_CLOEXEC);
    if (fd < 0)
        return error_set(error, "%s cannot be created: %s", path, strerror(errno));
    close(fd);
    if (fill(db, partial, error) &&
        (publish(partial, path) || error_set(error, "%s cannot be created: %s", path, strerror(errno))))
        return true;
    unlink(partial);
    return false;
}
