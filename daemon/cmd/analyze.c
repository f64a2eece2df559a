/* `hrtd analyze`: its options. The work is done in analyze/. */
#include "cmd/analyze/analysis.h"
#include "cmd/common/command.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const struct command command_analyze;

static const char HELP[] =
    "usage: hrtd analyze [OPTION...] FILE\n"
    "\n"
    "Runs a recording through the daemon's own analysis, and prints its beats, turbulence and alerts.\n"
    "FILE is a WFDB record (its .hea), EDF, a CSV of samples, a beat list (time_s,label), or with\n"
    "--protocol a raw serial capture ('-' for standard input).\n"
    "\n"
    "  --events            print one JSON object per line in place of the summary\n"
    "  --use ecg|ppg       look at this kind of signal only\n"
    "  --ecg SIGNALS       the ECG leads, by name or by number from 1, with commas between\n"
    "  --ppg SIGNAL        the PPG, by name or by number from 1\n"
    "  --ecg-until SECONDS  take the ECG away at that time; the PPG goes on with what it was taught\n"
    "  --protocol NAME     FILE holds the bytes of a device that speaks this protocol\n"
    "  --rate HZ           the sample rate of a capture, or of a CSV without time stamps\n"
    "  --device KEY=VALUE  a further key of the capture's [device] section\n"
    "  --method NAME       finding VPBs in the PPG: default, gil-2011, gil-2013 or solosenko\n"
    "  --profile NAME      the alarm limits: icu (the default) or dialysis\n"
    "  --limit KEY=VALUE   change one alarm limit\n"
    "  --paced             the patient has a pacemaker, so turbulence is withheld\n"
    "  --usual-wide-qrs    wide complexes are the patient's usual beat, as in bundle branch block\n"
    "  --known-af          the patient is known to have AF, so it is only logged\n"
    "  --cuff-on-probe-arm  a short stop of the pulse may be a blood-pressure cuff\n"
    "  --annotations FILE  also write the beats as WFDB annotations: the ECG's, or else the PPG's\n"
    "  --age-model FILE    estimate cardiovascular age with a fit from 'hrtd age'\n";

enum option_code {
    EVENTS = 256,
    USE,
    ECG,
    PPG,
    ECG_UNTIL,
    PROTOCOL,
    RATE,
    DEVICE,
    METHOD,
    PROFILE,
    LIMIT,
    PACED,
    USUAL_WIDE_QRS,
    KNOWN_AF,
    CUFF_ON_PROBE_ARM,
    ANNOTATIONS,
    AGE_MODEL,
};

static const struct option OPTIONS[] = {
    {"events", no_argument, NULL, EVENTS},
    {"use", required_argument, NULL, USE},
    {"ecg", required_argument, NULL, ECG},
    {"ppg", required_argument, NULL, PPG},
    {"ecg-until", required_argument, NULL, ECG_UNTIL},
    {"protocol", required_argument, NULL, PROTOCOL},
    {"rate", required_argument, NULL, RATE},
    {"device", required_argument, NULL, DEVICE},
    {"method", required_argument, NULL, METHOD},
    {"profile", required_argument, NULL, PROFILE},
    {"limit", required_argument, NULL, LIMIT},
    {"paced", no_argument, NULL, PACED},
    {"usual-wide-qrs", no_argument, NULL, USUAL_WIDE_QRS},
    {"known-af", no_argument, NULL, KNOWN_AF},
    {"cuff-on-probe-arm", no_argument, NULL, CUFF_ON_PROBE_ARM},
    {"annotations", required_argument, NULL, ANNOTATIONS},
    {"age-model", required_argument, NULL, AGE_MODEL},
    {0},
};

struct options {
    struct analysis_request request;
    const char *profile;
    const char *rate;
    bool has_device_key;
    bool limit_changed[LIMIT_COUNT];
    double limit[LIMIT_COUNT];
};

static bool parse_number(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end != text && !*end && isfinite(*value);
}

/* Cuts KEY=VALUE in two, and returns the value or NULL. */
static char *split_pair(char *pair)
{
    char *equals = strchr(pair, '=');
    if (equals)
        *equals++ = '\0';
    return equals;
}

static bool take_limit(struct options *options, char *pair, struct error *error)
{
    const char *value = split_pair(pair);
    int index = limit_find(pair);
    if (index < 0)
        return error_set(error, "there is no alarm limit '%s'", pair);
    const struct limit_info *info = limit_info((size_t)index);
    double *limit = &options->limit[index];
    if (!value || !parse_number(value, limit) || *limit < info->min || *limit > info->max)
        return error_set(error, "--limit %s needs a value from %g to %g", pair, info->min, info->max);
    options->limit_changed[index] = true;
    return true;
}

static bool take_device_key(struct options *options, char *pair, struct error *error)
{
    const char *value = split_pair(pair);
    options->has_device_key = true;
    if (!value)
        return error_set(error, "--device needs KEY=VALUE, not '%s'", pair);
    return device_settings_set(&options->request.device, pair, value, error);
}

static bool take_option(struct options *options, enum option_code code, char *value, struct error *error)
{
    struct analysis_request *request = &options->request;
    switch (code) {
    case EVENTS:
        request->events = true;
        break;
    case USE:
        for (int source = 0; source < SOURCE_COUNT; source++)
            request->record.use[source] = strcmp(value, source_name(source)) == 0;
        return request->record.use[SOURCE_ECG] || request->record.use[SOURCE_PPG] ||
               error_set(error, "--use takes ecg or ppg, not '%s'", value);
    case ECG:
    case PPG:
        request->record.signals[code == ECG ? SOURCE_ECG : SOURCE_PPG] = value;
        break;
    case ECG_UNTIL:
        return (parse_number(value, &request->ecg_until_s) && request->ecg_until_s >= 0) ||
               error_set(error, "--ecg-until takes a number of seconds from 0 up, not '%s'", value);
    case PROTOCOL:
        request->is_capture = true;
        return device_settings_set(&request->device, "protocol", value, error);
    case RATE:
        options->rate = value;
        return (parse_number(value, &request->record.rate_hz) && request->record.rate_hz > 0) ||
               error_set(error, "--rate takes a number of samples a second, not '%s'", value);
    case DEVICE:
        return take_device_key(options, value, error);
    case METHOD:
        return ppg_method_parse(value, &request->method) ||
               error_set(error, "--method takes default, gil-2011, gil-2013 or solosenko, not '%s'", value);
    case PROFILE:
        options->profile = value;
        break;
    case LIMIT:
        return take_limit(options, value, error);
    case PACED:
        request->flags.paced = true;
        break;
    case KNOWN_AF:
        request->flags.known_af = true;
        break;
    case CUFF_ON_PROBE_ARM:
        request->flags.cuff_on_probe_arm = true;
        break;
    case USUAL_WIDE_QRS:
        request->flags.usual_wide_qrs = true;
        break;
    case ANNOTATIONS:
        request->annotations_path = value;
        break;
    case AGE_MODEL:
        request->age_model_path = value;
        break;
    }
    return true;
}

static void on_contradiction(void *context, const struct contradiction *contradiction)
{
    error_set(context, "%s", contradiction->by_keys);
}

static bool settle_limits(struct options *options, struct error *error)
{
    struct alarm_limits *limits = &options->request.limits;
    if (!alarm_limits_builtin(options->profile, limits))
        return error_set(error, "--profile takes icu or dialysis, not '%s'", options->profile);
    for (size_t i = 0; i < LIMIT_COUNT; i++)
        if (options->limit_changed[i])
            limits->value[i] = options->limit[i];
    return !alarm_limits_check(limits, on_contradiction, error);
}

static bool settle_input(struct options *options, struct error *error)
{
    struct analysis_request *request = &options->request;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (request->record.signals[source] && request->is_capture)
            return error_set(error, "--%s chooses among a recording's signals; for a capture, use --device",
                             source_name(source));
        if (request->record.signals[source] && !request->record.use[source])
            return error_set(error, "--%s chooses a signal that --use leaves out", source_name(source));
    }
    if (isfinite(request->ecg_until_s) && !request->record.use[SOURCE_ECG])
        return error_set(error, "--ecg-until takes away a signal that --use leaves out");
    if (!request->is_capture)
        return !options->has_device_key || error_set(error, "--device needs --protocol");
    return (!options->rate || device_settings_set(&request->device, "rate", options->rate, error)) &&
           device_settings_set(&request->device, "clock", "replay", error) &&
           device_settings_finish(&request->device, error);
}

static int run(int argc, char **argv)
{
    struct options options = {.request = {.record.use = {true, true}, .ecg_until_s = INFINITY}, .profile = "icu"};
    struct error error;
    for (int code; (code = getopt_long(argc, argv, ":", OPTIONS, NULL)) != -1;) {
        if (code < EVENTS)
            return command_bad_option(&command_analyze, code, argv);
        if (!take_option(&options, code, optarg, &error))
            return command_misused(&command_analyze, "%s", error.text);
    }
    if (argc - optind != 1)
        return command_misused(&command_analyze, "give one FILE, not %d", argc - optind);
    options.request.path = argv[optind];
    if (!settle_limits(&options, &error) || !settle_input(&options, &error))
        return command_misused(&command_analyze, "%s", error.text);
    return analysis_run(&options.request, &error) ? EXIT_SUCCESS : command_fail(&command_analyze, "%s", error.text);
}

const struct command command_analyze = {"analyze", "find beats, turbulence and alerts in a recording", HELP, run};
