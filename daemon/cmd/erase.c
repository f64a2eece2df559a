#include "db/erase.h"
#include "cmd/common/command.h"
#include "cmd/common/operator.h"
#include "db/database.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

extern const struct command command_erase;

static size_t print_encounters(sqlite3 *db, const struct erase_subject *subject)
{
    size_t count = 0;
    sqlite3_stmt *rows = erase_list(db, subject);
    for (; rows && sqlite3_step(rows) == SQLITE_ROW; count++) {
        const unsigned char *end = sqlite3_column_text(rows, 3);
        printf("encounter %s, bed %s, %s to %s\n", sqlite3_column_text(rows, 0), sqlite3_column_text(rows, 1),
               sqlite3_column_text(rows, 2), end ? (const char *)end : "now");
    }
    sqlite3_finalize(rows);
    return count;
}

static bool erase_subject(sqlite3 *db, const struct erase_subject *subject, bool confirmed, struct error *error)
{
    size_t count = print_encounters(db, subject);
    if (count == 0)
        return error_set(error, "there is no such %s", subject->patient ? "patient" : "encounter");
    if (!erase_is_possible(db, subject, error))
        return false;
    if (!confirmed)
        return error_set(error, "nothing was erased. Add --yes to erase the above for good");
    char detail[48];
    snprintf(detail, sizeof detail, "{\"encounters\":%zu}", count);
    if (!operator_audit(db, "erase", 0, detail, error) || !erase(db, subject, error) || !erase_log(db, error))
        return false;
    puts("Erased. Backups, exports and other stations keep their own copies.");
    return true;
}

static int run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'},
                                            {"patient", required_argument, NULL, 'p'},
                                            {"encounter", required_argument, NULL, 'e'},
                                            {"yes", no_argument, NULL, 'y'},
                                            {0}};
    const char *config_path = CONFIG_DEFAULT_PATH;
    struct erase_subject subject = {0};
    bool confirmed = false;
    char *end;
    for (int option; (option = getopt_long(argc, argv, ":c:", OPTIONS, NULL)) != -1;) {
        if (option == 'c')
            config_path = optarg;
        else if (option == 'p')
            subject.patient = optarg;
        else if (option == 'y')
            confirmed = true;
        else if (option != 'e')
            return command_bad_option(&command_erase, option, argv);
        else if ((subject.encounter = strtoll(optarg, &end, 10)) < 1 || *end)
            return command_misused(&command_erase, "--encounter takes an id, not '%s'", optarg);
    }
    if (optind < argc || !subject.patient == !subject.encounter)
        return command_misused(&command_erase, "give either --patient or --encounter");
    struct config *config = operator_load_config(config_path);
    if (!config)
        return EXIT_FAILURE;
    struct error error;
    sqlite3 *db = database_open(config->server.database, DATABASE_WRITE, &error);
    bool done = db && erase_subject(db, &subject, confirmed, &error);
    sqlite3_close(db);
    config_free(config);
    return done ? EXIT_SUCCESS : command_fail(&command_erase, "%s", error.text);
}

const struct command command_erase = {"erase", "erase one patient from the database",
                                      "usage: hrtd erase [-c FILE] --patient NUMBER [--yes]\n"
                                      "       hrtd erase [-c FILE] --encounter ID [--yes]\n"
                                      "\n"
                                      "Lists the encounters, and with --yes overwrites all that belongs to them: "
                                      "identity, waves, results, alerts, notes\n"
                                      "and undelivered messages. The audit trail keeps who did what and when, without "
                                      "details. The daemon may be running.\n"
                                      "\n"
                                      "  -c, --config FILE     the config file (default " CONFIG_DEFAULT_PATH ")\n"
                                      "      --patient NUMBER  every encounter with this hospital number\n"
                                      "      --encounter ID    one encounter, for a patient who has no number\n"
                                      "      --yes             really erase\n",
                                      run};
