#include "base/array.h"
#include "cmd/common/command.h"
#include "cmd/common/operator.h"
#include "db/copy.h"
#include "db/database.h"
#include "store/lock.h"

#include <errno.h>
#include <getopt.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

extern const struct command command_restore;

enum { NAME_CAPACITY = PATH_MAX + 64 };

/* Upgrades the copy if the backup is from an older release, and refuses it if it is not an hrtd database. */
static bool prepare(const char *backup, const char *copy, struct error *error)
{
    sqlite3 *db;
    bool done = sqlite3_open_v2(backup, &db, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK
                    ? database_integer(db, 0, "PRAGMA user_version", "") > 0 ||
                          error_set(error, "%s is no backup of hrtd's", backup)
                    : error_set(error, "%s cannot be opened: %s", backup, strerror(sqlite3_system_errno(db)));
    done = done && database_copy(db, copy, error);
    sqlite3_close(db);
    if (!done)
        return false;
    db = database_open(copy, DATABASE_WRITE, error);
    done = db && operator_audit(db, "restore", 0, NULL, error);
    sqlite3_close(db);
    if (!done)
        unlink(copy);
    return done;
}

/* Its write-ahead log goes too, or SQLite would apply it to the restored file. */
static bool put_aside(const char *database, struct error *error)
{
    static const char *const SUFFIXES[] = {"", "-wal", "-shm"};
    char stamp[24], from[NAME_CAPACITY], to[NAME_CAPACITY];
    struct tm local;
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&(time_t){time(NULL)}, &local));
    for (size_t i = 0; i < COUNT_OF(SUFFIXES); i++) {
        struct stat status;
        snprintf(from, sizeof from, "%s%s", database, SUFFIXES[i]);
        snprintf(to, sizeof to, "%s.replaced-%s%s", database, stamp, SUFFIXES[i]);
        if (stat(from, &status) != 0 || status.st_size == 0)
            continue;
        if (access(to, F_OK) == 0)
            return error_set(error, "%s exists already. Try again in a second", to);
        if (rename(from, to) != 0)
            return error_set(error, "%s cannot be moved aside: %s", from, strerror(errno));
        printf("%s is kept as %s\n", from, to);
    }
    return true;
}

/* A file of root's would lock the service out. */
static bool give_to_folders_owner(const char *path, struct error *error)
{
    char folder[NAME_CAPACITY];
    struct stat status;
    snprintf(folder, sizeof folder, "%s", path);
    return geteuid() != 0 || (stat(dirname(folder), &status) == 0 && lchown(path, status.st_uid, status.st_gid) == 0) ||
           error_set(error, "%s cannot be given to the owner of its folder: %s", path, strerror(errno));
}

static bool restore(const char *backup, const char *database, struct error *error)
{
    if (database_is_locked(database))
        return error_set(error, "hrtd is running on %s. Stop it first", database);
    char copy[NAME_CAPACITY];
    snprintf(copy, sizeof copy, "%s.restoring-%d", database, (int)getpid());
    if (!prepare(backup, copy, error))
        return false;
    int lock = database_lock(database, error);
    bool done =
        lock >= 0 && give_to_folders_owner(copy, error) && put_aside(database, error) &&
        (rename(copy, database) == 0 || error_set(error, "%s cannot be replaced: %s", database, strerror(errno)));
    if (lock >= 0)
        close(lock);
    if (done)
        printf("%s is restored from %s\n", database, backup);
    else
        unlink(copy);
    return done;
}

static int run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'}, {0}};
    const char *config_path = CONFIG_DEFAULT_PATH;
    for (int option; (option = getopt_long(argc, argv, ":c:", OPTIONS, NULL)) != -1;) {
        if (option != 'c')
            return command_bad_option(&command_restore, option, argv);
        config_path = optarg;
    }
    if (argc - optind != 1)
        return command_misused(&command_restore, "name one backup");
    struct config *config = operator_load_config(config_path);
    if (!config)
        return EXIT_FAILURE;
    struct error error;
    bool done = restore(argv[optind], config->server.database, &error);
    config_free(config);
    return done ? EXIT_SUCCESS : command_fail(&command_restore, "%s", error.text);
}

const struct command command_restore = {
    "restore", "put a backup in the database's place",
    "usage: hrtd restore [-c FILE] BACKUP\n"
    "\n"
    "Checks a file of 'hrtd backup' and makes a copy of it the database. The daemon must be stopped. The present\n"
    "database is kept beside it, with .replaced and the time added to its name.\n"
    "\n"
    "  -c, --config FILE   the config file (default " CONFIG_DEFAULT_PATH ")\n",
    run};
