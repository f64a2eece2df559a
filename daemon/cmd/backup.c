#include "cmd/common/command.h"
#include "cmd/common/operator.h"
#include "db/copy.h"
#include "db/database.h"

#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

extern const struct command command_backup;

static void choose_path(const char *given, char path[PATH_MAX])
{
    struct stat status;
    struct tm local;
    char name[48] = "";
    if (stat(given, &status) == 0 && S_ISDIR(status.st_mode))
        strftime(name, sizeof name, "/hrtd-%Y%m%d-%H%M%S.db", localtime_r(&(time_t){time(NULL)}, &local));
    snprintf(path, PATH_MAX, "%s%s", given, name);
}

static bool back_up(const char *database, const char *path, struct error *error)
{
    sqlite3 *db = database_open(database, DATABASE_READ, error);
    bool copied = db && database_copy(db, path, error);
    /* A backup is most needed when the disk fails, so it does not depend on its audit entry. */
    struct error unaudited;
    if (copied && database_run(db, "PRAGMA query_only = OFF", "") && !operator_audit(db, "backup", 0, NULL, &unaudited))
        fprintf(stderr, "hrtd backup: the audit trail has no entry for it: %s\n", unaudited.text);
    sqlite3_close(db);
    return copied;
}

static int run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'}, {0}};
    const char *config_path = CONFIG_DEFAULT_PATH;
    for (int option; (option = getopt_long(argc, argv, ":c:", OPTIONS, NULL)) != -1;) {
        if (option != 'c')
            return command_bad_option(&command_backup, option, argv);
        config_path = optarg;
    }
    if (argc - optind != 1)
        return command_misused(&command_backup, "name one file or folder for the copy");
    struct config *config = operator_load_config(config_path);
    if (!config)
        return EXIT_FAILURE;
    char path[PATH_MAX];
    choose_path(argv[optind], path);
    struct error error;
    bool done = back_up(config->server.database, path, &error);
    config_free(config);
    if (!done)
        return command_fail(&command_backup, "%s", error.text);
    puts(path);
    return EXIT_SUCCESS;
}

const struct command command_backup = {
    "backup", "copy the database, also while the daemon runs",
    "usage: hrtd backup [-c FILE] DESTINATION\n"
    "\n"
    "Writes a checked copy of the database to a new file, or under a dated name into a folder, and prints its path.\n"
    "The copy holds patient data and the accounts, and only its owner can read it.\n"
    "\n"
    "  -c, --config FILE   the config file (default " CONFIG_DEFAULT_PATH ")\n",
    run};
