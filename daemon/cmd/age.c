/* `hrtd age`: fits cardiovascular age to a site's own recordings. The work is done in age/. */
#include "base/file.h"
#include "cmd/age/cohort.h"
#include "cmd/common/command.h"

#include <getopt.h>
#include <math.h>
#include <stdlib.h>

extern const struct command command_age;

static const char HELP[] =
    "usage: hrtd age [OPTION...] LIST\n"
    "\n"
    "Fits age to five indices of the PPG, one by one and combined, and prints each fit's error on people\n"
    "held out of it. LIST is a CSV with the columns record and age_years, and person if someone has several\n"
    "recordings. Records are named as for 'hrtd analyze', from the list's folder, and should hold two minutes\n"
    "at rest. A row without an age is estimated and not fitted.\n"
    "\n"
    "  -o, --output FILE  save the combined fit for the age_model setting, if it beats guessing the mean age\n"
    "  --each             also print each recording's indices and estimates\n"
    "  --ppg SIGNAL       the PPG, by name or by number from 1\n"
    "  --rate HZ          the sample rate of CSV recordings without time stamps\n";

enum { EACH = 256, PPG, RATE };

static const struct option OPTIONS[] = {
    {"output", required_argument, NULL, 'o'},
    {"each", no_argument, NULL, EACH},
    {"ppg", required_argument, NULL, PPG},
    {"rate", required_argument, NULL, RATE},
    {0},
};

struct age_options {
    const char *list;
    const char *output;
    bool each;
    struct record_options record;
};

static bool measure_all(const struct age_options *request, struct cohort *cohort, struct error *error)
{
    for (size_t i = 0; i < cohort->count; i++) {
        struct error cause = {"out of memory"};
        char *path = file_beside(request->list, cohort->entries[i].record);
        bool measured = path && cohort_measure(path, &request->record, cohort->cases[i].indices, &cause);
        free(path);
        if (!measured)
            return error_set(error, "%s:%ld: %s", request->list, cohort->entries[i].line, cause.text);
    }
    return true;
}

static bool fit_and_report(const struct age_options *request, struct cohort *cohort, struct error *error)
{
    struct age_fit fits[AGE_FITS];
    if (!age_fit_all(cohort->cases, cohort->count, fits))
        return error_set(error, "out of memory");
    const struct age_fit *combined = &fits[AGE_COMBINED];
    if (request->each)
        cohort_print_recordings(cohort, combined->beats_guessing);
    cohort_print_fits(cohort, fits);
    if (!combined->beats_guessing) {
        printf("No combined fit beats guessing the mean age by more than chance, so no age is given%s.\n",
               request->output ? " and no model is saved" : "");
        return true;
    }
    if (request->output && !age_model_save(request->output, &combined->model, error))
        return false;
    printf("The combined fit beats guessing the mean age. %s%s.\n",
           request->output ? "Saved as " : "Save it with --output", request->output ? request->output : "");
    return true;
}

static int run(int argc, char **argv)
{
    struct age_options request = {.record.use[SOURCE_PPG] = true};
    for (int code; (code = getopt_long(argc, argv, ":o:", OPTIONS, NULL)) != -1;) {
        char *end;
        switch (code) {
        case 'o':
            request.output = optarg;
            break;
        case EACH:
            request.each = true;
            break;
        case PPG:
            request.record.signals[SOURCE_PPG] = optarg;
            break;
        case RATE:
            request.record.rate_hz = strtod(optarg, &end);
            if (*end || !(request.record.rate_hz > 0 && isfinite(request.record.rate_hz)))
                return command_misused(&command_age, "--rate takes a number of samples a second, not '%s'", optarg);
            break;
        default:
            return command_bad_option(&command_age, code, argv);
        }
    }
    if (argc - optind != 1)
        return command_misused(&command_age, "give one LIST, not %d", argc - optind);
    request.list = argv[optind];

    struct cohort cohort;
    struct error error;
    bool done = cohort_read(request.list, &cohort, &error) && measure_all(&request, &cohort, &error) &&
                fit_and_report(&request, &cohort, &error);
    cohort_free(&cohort);
    return done ? EXIT_SUCCESS : command_fail(&command_age, "%s", error.text);
}

const struct command command_age = {"age", "fit cardiovascular age to your own recordings", HELP, run};
