#include "base/parse.h"
#include "cmd/common/command.h"
#include "cmd/simulate/player.h"
#include "sim/output.h"
#include "util/clock.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

extern const struct command command_simulate;

static const char HELP[] =
    "usage: hrtd simulate --dir FOLDER [OPTION...] [KEY=VALUE...]\n"
    "       hrtd simulate --output FILE [OPTION...] [KEY=VALUE...]\n"
    "\n"
    "Plays devices on pseudo-terminals in their real wire formats, or writes one bed to a file. Each bed is a seeded\n"
    "scenario or a recording. While it plays, FOLDER holds a link for each device (ecg-BED, ppg-BED) and their config\n"
    "in devices.conf; a line on standard input such as '1 vt+12', 'all normal' or 'status' is obeyed at once.\n"
    "\n"
    "  -d, --dir FOLDER        play on pseudo-terminals, linked in this folder\n"
    "  -o, --output FILE       write WFDB (.hea), CSV (.csv), or else one device's bytes\n"
    "  -t, --truth FILE        write the first bed's true beats as a beat list\n"
    "  -s, --scenario FILE     read KEY=VALUE words from a file\n"
    "  -n, --beds COUNT        add numbered beds until there are this many\n"
    "      --duration SECONDS  end after this much signal; a file's default is 600, or the whole recording\n"
    "      --speed FACTOR      times real time, or max for as fast as the reader takes it\n"
    "      --history SECONDS   begin this long ago, and catch up at full speed\n"
    "      --burst MS          the time between a device's writes (40)\n"
    "      --free-running      wait for no start command\n"
    "      --print-config      print the config for FOLDER, and end\n"
    "      --rate HZ           of a WFDB or CSV file (250)\n"
    "      --bits COUNT        of a WFDB or CSV file (16)\n"
    "\n"
    "Words before the first bed=NAME hold for every bed.\n"
    "\n"
    "  bed=NAME                begin a bed; profile=NAME and unit=NAME go into its config\n"
    "  ecg=PROTOCOL            its ECG device, or none; with no device named it has p2 and nonin-7\n"
    "  ppg=PROTOCOL            its oximeter, or none\n"
    "  ecg.KEY=VALUE           a key of the [device] section, such as ecg.rate=360; also ppg.KEY\n"
    "  record=FILE             play a WFDB, EDF or CSV recording in place of a scenario\n"
    "  record_from=SECONDS     where in the recording to begin (0)\n"
    "  record_at=SECONDS       play the scenario until then, and splice the recording in\n"
    "  seed=NUMBER             which patient (1, and one more for each bed)\n"
    "  heart_rate=BPM          the sinus rate (72)\n"
    "  hrv=MS                  the deviation of its intervals (20)\n"
    "  vpb_per_min=RATE        ventricular premature beats (0)\n"
    "  pulseless=SHARE         of VPBs that make no pulse (0.5)\n"
    "  apb_per_min=RATE        atrial premature beats (0)\n"
    "  turbulence=MS           the slope TS per beat; 0 for none (8)\n"
    "  onset=PERCENT           the onset TO, if it is not to follow from the slope\n"
    "  transit=MS              from the R peak to the pulse (280)\n"
    "  transit_drop=MS         how much sooner the pulse comes after a VPB's pause (12)\n"
    "  spo2=PERCENT            the saturation (97)\n"
    "  perfusion=PERCENT       the perfusion index (4)\n"
    "  noise=FACTOR            times the usual noise and wander (1)\n"
    "  rate_error=PERCENT      how much too fast the devices sample (0)\n"
    "  lose_bytes=SHARE        of bytes lost on the line (0)\n"
    "  flip_bytes=SHARE        of bytes with a bit flipped (0)\n"
    "  trace=yes               report each write\n"
    "  episode=EPISODE         KIND@START+SECONDS:VALUE, as in vt@60+12:180; all but KIND is optional\n"
    "\n"
    "Kinds: vpb, couplet, vpbs:RATE, bigeminy, trigeminy, atrial-bigeminy, af:BPM, bundle-block, paced, vt:BPM, vf,\n"
    "asystole, p-waves:BPM, no-capture:BPM, pea, brady:BPM, tachy:BPM, cuff, desaturation:PERCENT,\n"
    "low-perfusion:FACTOR. With ecg. or ppg. in front, these touch one source only: artefact:FACTOR, sensor-off,\n"
    "stall, dropout, garbage, frozen, unplug.\n";

static const double USUAL_FILE_S = 600, MAX_SECONDS = 1e8;

enum { DURATION = 256, SPEED, HISTORY, BURST, FREE_RUNNING, PRINT_CONFIG, RATE, BITS };
static const struct option OPTIONS[] = {
    {"dir", required_argument, NULL, 'd'},
    {"output", required_argument, NULL, 'o'},
    {"truth", required_argument, NULL, 't'},
    {"scenario", required_argument, NULL, 's'},
    {"beds", required_argument, NULL, 'n'},
    {"duration", required_argument, NULL, DURATION},
    {"speed", required_argument, NULL, SPEED},
    {"history", required_argument, NULL, HISTORY},
    {"burst", required_argument, NULL, BURST},
    {"free-running", no_argument, NULL, FREE_RUNNING},
    {"print-config", no_argument, NULL, PRINT_CONFIG},
    {"rate", required_argument, NULL, RATE},
    {"bits", required_argument, NULL, BITS},
    {0},
};

struct simulate_options {
    const char *dir, *output, *truth;
    int beds, bits;
    double burst_ms, rate_hz;
    bool print_config, sampling_given;
    struct player_options player;
    struct plan plan;
};

static bool read_option(struct simulate_options *request, int option, struct error *error)
{
    switch (option) {
    case 'd':
        request->dir = optarg;
        return true;
    case 'o':
        request->output = optarg;
        return true;
    case 't':
        request->truth = optarg;
        return true;
    case 's':
        return plan_read_file(&request->plan, optarg, error);
    case 'n':
        return parse_integer("--beds", optarg, 1, 4096, &request->beds, error);
    case DURATION:
        return parse_number("--duration", optarg, 0.01, MAX_SECONDS, &request->player.duration_s, error);
    case SPEED:
        request->player.speed = INFINITY;
        return strcmp(optarg, "max") == 0 || parse_number("--speed", optarg, 0.01, 1e6, &request->player.speed, error);
    case HISTORY:
        return parse_number("--history", optarg, 0, MAX_SECONDS, &request->player.history_s, error);
    case BURST:
        return parse_number("--burst", optarg, 1, 2000, &request->burst_ms, error);
    case FREE_RUNNING:
        request->player.free_running = true;
        return true;
    case PRINT_CONFIG:
        request->print_config = true;
        return true;
    case RATE:
        request->sampling_given = true;
        return parse_number("--rate", optarg, 10, 10000, &request->rate_hz, error);
    case BITS:
        request->sampling_given = true;
        return parse_integer("--bits", optarg, 4, 16, &request->bits, error);
    default:
        return plan_read_word(&request->plan, optarg, error);
    }
}

static bool finish_request(struct simulate_options *request, struct error *error)
{
    struct player_options *player = &request->player;
    player->burst_s = request->burst_ms / 1000;
    if (request->dir && request->output)
        return error_set(error, "give either --dir or --output");
    if (!request->dir && (request->print_config || (!request->output && !request->truth)))
        return error_set(error,
                         request->print_config ? "--print-config needs --dir" : "give --dir FOLDER or --output FILE");
    if (request->sampling_given && !(request->output && output_is_samples(request->output)))
        return error_set(error, "--rate and --bits are for a .hea or .csv file; a device takes ecg.rate= or ppg.rate=");
    if (!plan_finish(&request->plan, (size_t)request->beds, player->speed != 1 || player->history_s,
                     player->history_s ? clock_unix_s() - player->history_s : 0, error))
        return false;
    if (!request->dir && request->plan.bed_count > 1)
        return error_set(error, "a file holds one bed");
    bool recorded = *request->plan.beds[0].record;
    if (request->truth && recorded)
        return error_set(error, "--truth is known for a scenario, not for a recording");
    if (!request->dir && !recorded && isinf(player->duration_s))
        player->duration_s = USUAL_FILE_S;
    return true;
}

static bool carry_out(struct simulate_options *request, struct error *error)
{
    const struct bed_plan *first = &request->plan.beds[0];
    double played_s = request->player.duration_s;
    struct output_options output = {played_s, request->rate_hz, request->bits};
    if (request->output && !output_write(first, request->output, &output, error))
        return false;
    if (request->dir) {
        struct folder folder;
        if (!folder_locate(&folder, request->dir, error))
            return false;
        if (request->print_config) {
            plan_write_config(&request->plan, folder.path, stdout);
            return true;
        }
        if (!player_run(&request->plan, &folder, &request->player, &played_s, error))
            return false;
    }
    return !request->truth || output_write_truth(&first->scenario, request->truth, played_s, error);
}

static int simulate(struct simulate_options *request, int argc, char **argv)
{
    struct error error;
    /* The leading '-' keeps words and scenario files in the order given. */
    for (int option; (option = getopt_long(argc, argv, "-:d:o:t:s:n:", OPTIONS, NULL)) != -1;) {
        if (option == '?' || option == ':')
            return command_bad_option(&command_simulate, option, argv);
        if (!read_option(request, option, &error))
            return command_misused(&command_simulate, "%s", error.text);
    }
    for (int i = optind; i < argc; i++)
        if (!plan_read_word(&request->plan, argv[i], &error))
            return command_misused(&command_simulate, "%s", error.text);
    if (!finish_request(request, &error))
        return command_misused(&command_simulate, "%s", error.text);
    return carry_out(request, &error) ? EXIT_SUCCESS : command_fail(&command_simulate, "%s", error.text);
}

static int run(int argc, char **argv)
{
    struct simulate_options request = {
        .beds = 1, .burst_ms = 40, .rate_hz = 250, .bits = 16, .player = {.speed = 1, .duration_s = INFINITY}};
    plan_init(&request.plan);
    int status = simulate(&request, argc, argv);
    plan_free(&request.plan);
    return status;
}

const struct command command_simulate = {
    .name = "simulate",
    .summary = "play simulated devices on pseudo-terminals, or write them to a file",
    .help = HELP,
    .run = run,
};
