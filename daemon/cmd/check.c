#include "auth/exposure.h"
#include "cmd/common/command.h"
#include "cmd/common/operator.h"
#include "config/show.h"
#include "db/database.h"
#include "http/tls.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern const struct command command_check;

static bool report(bool passed, const char *place, const struct error *error)
{
    if (!passed)
        fprintf(stderr, "%s: %s\n", place, error->text);
    return passed;
}

/* The faults that lie in the files that the config names. */
static bool check_server(const struct server_config *server)
{
    struct error error;
    bool sound = report(tls_check(server, &error), server->tls_place, &error);
    /* Only a server that others can reach needs accounts, so only then is the database looked into. */
    if (exposure_check(server, NULL, &error))
        return sound;
    sqlite3 *db = NULL;
    if (access(server->database, F_OK) == 0 || errno != ENOENT) {
        db = database_open(server->database, DATABASE_READ, &error);
        if (!report(db, server->database_place, &error))
            return false;
    }
    sound &= report(exposure_check(server, db, &error), server->listen_place, &error);
    sqlite3_close(db);
    return sound;
}

/* A port that is absent is no fault: the daemon waits for it. */
static void note_absent_ports(const struct config *config)
{
    for (size_t i = 0; i < config->device_count; i++) {
        const struct device_config *device = &config->devices[i];
        if (*device->port == '/' && access(device->port, F_OK) != 0)
            printf("note: device '%s' is not plugged in: there is no %s\n", device->name, device->port);
    }
}

/* The published methods are there for comparison. They know no premature beat but the VPB. */
static void warn_of_published_methods(const struct config *config)
{
    for (size_t p = 0; p < config->profile_count; p++) {
        const struct profile_config *profile = &config->profiles[p];
        bool used = false;
        for (size_t i = 0; i < config->bed_count; i++)
            used |= config->beds[i].profile == profile;
        if (used && profile->ppg_method != PPG_METHOD_DEFAULT)
            printf("warning: profile '%s' has ppg_method = %s, which claims VPBs in most atrial fibrillation. "
                   "Use 'default' on patients\n",
                   profile->name, ppg_method_name(profile->ppg_method));
    }
}

static int run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'},
                                            {"quiet", no_argument, NULL, 'q'},
                                            {"show", no_argument, NULL, 's'},
                                            {0}};
    const char *path = CONFIG_DEFAULT_PATH;
    bool quiet = false, show = false;
    for (int option; (option = getopt_long(argc, argv, ":c:qs", OPTIONS, NULL)) != -1;) {
        if (option == 'c')
            path = optarg;
        else if (option == 'q')
            quiet = true;
        else if (option == 's')
            show = true;
        else
            return command_bad_option(&command_check, option, argv);
    }
    if (optind < argc)
        return command_misused(&command_check, "name the file with -c, as in -c %s", argv[optind]);
    struct config *config = operator_load_config(path);
    if (!config)
        return EXIT_FAILURE;
    if (show)
        config_show(config, stdout);
    bool sound = check_server(&config->server);
    if (sound && !quiet) {
        warn_of_published_methods(config);
        note_absent_ports(config);
        printf("%s is sound: %zu bed%s, %zu device%s\n", path, config->bed_count, config->bed_count == 1 ? "" : "s",
               config->device_count, config->device_count == 1 ? "" : "s");
    }
    config_free(config);
    return sound ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command command_check = {
    .name = "check",
    .summary = "check the configuration",
    .help = "usage: hrtd check [-c FILE] [-q] [-s]\n"
            "\n"
            "Reads the configuration and the conf.d folder beside it, and prints every fault as FILE:LINE: cause.\n"
            "Exits with 0 if there is none. It changes nothing and opens no port.\n"
            "\n"
            "  -c, --config FILE  the configuration (default " CONFIG_DEFAULT_PATH ")\n"
            "  -q, --quiet        print faults only\n"
            "  -s, --show         also print the settings as they were understood, with their defaults\n",
    .run = run,
};
