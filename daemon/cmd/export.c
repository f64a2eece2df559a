#include "export/export.h"
#include "base/array.h"
#include "base/file.h"
#include "base/parse.h"
#include "base/text.h"
#include "cmd/common/command.h"
#include "cmd/common/operator.h"
#include "db/database.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

extern const struct command command_export;

static const double LONGEST_STAY_S = 1e9;

static const struct format {
    const char *name;
    const char *suffix; /* of the default file name */
    bool has_span;
    bool (*write)(const struct export_request *request, FILE *out, struct error *error); /* NULL for WFDB */
} FORMATS[] = {
    {"csv", ".csv", false, export_timeline_csv},
    {"beats-csv", "-beats.csv", true, export_beats_csv},
    {"waves-csv", "-waves.csv", true, export_waves_csv},
    {"edf", ".edf", true, export_edf},
    {"wfdb", "", true, NULL},
};

struct export_arguments {
    const char *config_path;
    const struct format *format;
    char output[PATH_MAX]; /* for WFDB, without an extension */
    bool list, force, format_chosen;
    struct export_request request;
};

static bool choose_format(struct export_arguments *arguments, const char *name, struct error *error)
{
    arguments->format_chosen = true;
    for (arguments->format = FORMATS; arguments->format < FORMATS + COUNT_OF(FORMATS); arguments->format++)
        if (text_in_list(name, arguments->format->name))
            return true;
    return error_set(error, "--format takes csv, beats-csv, waves-csv, wfdb or edf, not '%s'", name);
}

static bool settle_wfdb_name(char *output, struct error *error)
{
    if (text_in_list(file_extension(output), "hea dat"))
        *strrchr(output, '.') = '\0';
    const char *name = strrchr(output, '/') ? strrchr(output, '/') + 1 : output;
    bool valid = isalnum((unsigned char)*name);
    for (const char *at = name; *at; at++)
        valid &= isalnum((unsigned char)*at) || *at == '_' || *at == '-';
    return valid ||
           error_set(error, "a WFDB record is several files, named with letters, digits, _ and -; not '%s'", name);
}

static bool settle(struct export_arguments *arguments, const char *encounter, const char *output, struct error *error)
{
    char *end;
    long long id = strtoll(encounter, &end, 10);
    if (*end || id < 1)
        return error_set(error, "'%s' is not an encounter's number; --list shows them", encounter);
    struct export_request *request = &arguments->request;
    request->encounter = id;
    const char *extension = output ? file_extension(output) : "";
    if (!arguments->format_chosen)
        choose_format(arguments,
                      text_in_list(extension, "edf")       ? "edf"
                      : text_in_list(extension, "hea dat") ? "wfdb"
                                                           : "csv",
                      error);
    if (!arguments->format->has_span && (request->from_s > 0 || request->to_s > 0))
        return error_set(error, "--from and --to apply to beats and waves; the format csv covers the whole encounter");
    if (request->to_s > 0 && request->to_s <= request->from_s)
        return error_set(error, "--to must be later than --from");
    struct stat status;
    bool folder = output && stat(output, &status) == 0 && S_ISDIR(status.st_mode);
    if (output && !folder)
        snprintf(arguments->output, sizeof arguments->output, "%s", output);
    else
        snprintf(arguments->output, sizeof arguments->output, "%s%sencounter_%lld%s", folder ? output : "",
                 folder ? "/" : "", id, arguments->format->suffix);
    return arguments->format->write || settle_wfdb_name(arguments->output, error);
}

static int read_order(struct export_arguments *arguments, int argc, char **argv)
{
    enum { FROM = 256, TO, NO_IDENTITY, FORCE, LIST };
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'},
                                            {"format", required_argument, NULL, 'f'},
                                            {"output", required_argument, NULL, 'o'},
                                            {"from", required_argument, NULL, FROM},
                                            {"to", required_argument, NULL, TO},
                                            {"no-identity", no_argument, NULL, NO_IDENTITY},
                                            {"force", no_argument, NULL, FORCE},
                                            {"list", no_argument, NULL, LIST},
                                            {0}};
    const char *output = NULL;
    struct error error;
    bool valid = true;
    for (int option; valid && (option = getopt_long(argc, argv, ":c:f:o:", OPTIONS, NULL)) != -1;) {
        arguments->request.no_identity |= option == NO_IDENTITY;
        arguments->force |= option == FORCE;
        arguments->list |= option == LIST;
        if (option == 'c')
            arguments->config_path = optarg;
        else if (option == 'o')
            output = optarg;
        else if (option == 'f')
            valid = choose_format(arguments, optarg, &error);
        else if (option == FROM)
            valid = parse_number("--from", optarg, 0, LONGEST_STAY_S, &arguments->request.from_s, &error);
        else if (option == TO)
            valid = parse_number("--to", optarg, 1, LONGEST_STAY_S, &arguments->request.to_s, &error);
        else if (option == '?' || option == ':')
            return command_bad_option(&command_export, option, argv);
    }
    if (valid && argc - optind != (arguments->list ? 0 : 1))
        return command_misused(&command_export, "name one encounter by its number, or use --list to see them");
    if (!valid || (!arguments->list && !settle(arguments, argv[optind], output, &error)))
        return command_misused(&command_export, "%s", error.text);
    return EXIT_SUCCESS;
}

static bool list_encounters(const struct export_request *request, struct error *error)
{
    sqlite3_stmt *rows = database_query(
        request->db,
        "SELECT printf('%12d  %s  %-9s  %!-12s  %s', id, strftime('%Y-%m-%d %H:%M', start, 'unixepoch', 'localtime'),"
        " iif(end IS NULL, 'open', printf('%.1f h', (end - start) / 3600)), bed, iif(?1, NULL, patient_id)) "
        "FROM encounter ORDER BY start",
        "i", (int64_t)request->no_identity);
    printf("%12s  %-16s  %-9s  %-12s  %s\n", "ENCOUNTER", "START", "LENGTH", "BED", "PATIENT");
    while (rows && sqlite3_step(rows) == SQLITE_ROW)
        puts((const char *)sqlite3_column_text(rows, 0));
    int code = rows ? sqlite3_finalize(rows) : sqlite3_errcode(request->db);
    return code == SQLITE_OK || database_explain(request->db, code, error);
}

/* The path of the nth file that the export may write; false after the last. */
static bool output_file(const struct export_arguments *arguments, size_t n, char path[PATH_MAX])
{
    if (arguments->format->write) {
        snprintf(path, PATH_MAX, "%s", arguments->output);
        return n == 0 && strcmp(path, "-") != 0;
    }
    return EXPORT_WFDB_EXTENSIONS[n] &&
           snprintf(path, PATH_MAX, "%s.%s", arguments->output, EXPORT_WFDB_EXTENSIONS[n]) > 0;
}

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool is_database_file(sqlite3 *db, const char *path)
{
    char resolved[PATH_MAX];
    const char *database = sqlite3_db_filename(db, "main");
    return realpath(path, resolved) && strncmp(resolved, database, strlen(database)) == 0 &&
           strchr("-", resolved[strlen(database)]);
}

static bool may_write(const struct export_arguments *arguments, struct error *error)
{
    char path[PATH_MAX];
    for (size_t n = 0; output_file(arguments, n, path); n++) {
        if (is_database_file(arguments->request.db, path))
            return error_set(error, "%s belongs to the database; choose another name", path);
        if (is_file(path) && !arguments->force)
            return error_set(error, "%s exists; choose another name with -o, or replace it with --force", path);
    }
    return true;
}

static bool write_output(const struct export_arguments *arguments, struct error *error)
{
    if (!arguments->format->write)
        return export_wfdb(&arguments->request, arguments->output, error);
    if (strcmp(arguments->output, "-") == 0)
        return arguments->format->write(&arguments->request, stdout, error);
    FILE *out = fopen(arguments->output, "wbe");
    if (!out)
        return error_set(error, "%s: %s", arguments->output, strerror(errno));
    if (arguments->format->write(&arguments->request, out, error))
        return file_finish(out, arguments->output, error);
    fclose(out);
    return false;
}

static void remove_output(const struct export_arguments *arguments)
{
    char path[PATH_MAX];
    struct stat status;
    for (size_t n = 0; output_file(arguments, n, path); n++)
        if (lstat(path, &status) == 0 && S_ISREG(status.st_mode))
            unlink(path);
}

static bool export_encounter(const struct export_arguments *arguments, struct error *error)
{
    sqlite3 *db = arguments->request.db;
    int64_t encounter = arguments->request.encounter;
    if (!database_integer(db, 0, "SELECT id FROM encounter WHERE id = ?1", "i", encounter))
        return error_set(error, "there is no encounter %lld; --list shows them", (long long)encounter);
    char detail[128], path[PATH_MAX];
    snprintf(detail, sizeof detail, "{\"format\":\"%s\",\"of\":\"encounter\",\"identity\":%s}", arguments->format->name,
             arguments->request.no_identity ? "false" : "true");
    /* The export is audited first. The transaction then gives one consistent view of an open encounter. */
    if (!may_write(arguments, error) || !operator_audit(db, "export", encounter, detail, error))
        return false;
    if (!database_run(db, "BEGIN", ""))
        return database_explain(db, sqlite3_errcode(db), error);
    umask(S_IRWXG | S_IRWXO);
    remove_output(arguments);
    if (!write_output(arguments, error)) {
        remove_output(arguments);
        return false;
    }
    for (size_t n = 0; output_file(arguments, n, path); n++)
        if (is_file(path))
            fprintf(stderr, "wrote %s\n", path);
    return true;
}

static int run(int argc, char **argv)
{
    struct export_arguments arguments = {.config_path = CONFIG_DEFAULT_PATH, .format = FORMATS};
    int status = read_order(&arguments, argc, argv);
    if (status != EXIT_SUCCESS)
        return status;
    struct config *config = operator_load_config(arguments.config_path);
    if (!config)
        return EXIT_FAILURE;
    struct error error;
    arguments.request.db =
        database_open(config->server.database, arguments.list ? DATABASE_READ : DATABASE_WRITE, &error);
    config_free(config);
    bool done = arguments.request.db &&
                (arguments.list ? list_encounters(&arguments.request, &error) : export_encounter(&arguments, &error));
    sqlite3_close(arguments.request.db);
    return done ? EXIT_SUCCESS : command_fail(&command_export, "%s", error.text);
}

const struct command command_export = {
    .name = "export",
    .summary = "write an encounter as CSV, WFDB or EDF+",
    .help = "usage: hrtd export [-c FILE] [OPTION...] ENCOUNTER\n"
            "       hrtd export [-c FILE] --list\n"
            "\n"
            "Writes one encounter from the database, also while the daemon runs, and notes that in the audit trail.\n"
            "The files are readable by their owner alone.\n"
            "\n"
            "  -c, --config FILE    the configuration (default " CONFIG_DEFAULT_PATH ")\n"
            "  --list               show the encounters and their numbers\n"
            "  -f, --format FORMAT  csv (trends, turbulence, alerts and notes), beats-csv, waves-csv, wfdb or edf;\n"
            "                       by default what the output's extension says, or csv\n"
            "  -o, --output FILE    a file, a folder, or - for standard output (default encounter_NUMBER here)\n"
            "  --from SECONDS       for beats and waves: begin so long after the encounter's start\n"
            "  --to SECONDS         for beats and waves: end so long after the encounter's start\n"
            "  --no-identity        leave out the patient's name, number and birth date, and what staff typed\n"
            "  --force              replace files that exist\n",
    .run = run,
};
