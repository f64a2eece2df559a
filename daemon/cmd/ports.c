#include "base/array.h"
#include "cmd/common/command.h"
#include "port/listen.h"
#include "port/survey.h"
#include "util/memory.h"

#include <getopt.h>
#include <math.h>
#include <pthread.h>

extern const struct command command_ports;

static const char HELP[] =
    "usage: hrtd ports [--list] [PORT...]\n"
    "\n"
    "Lists the serial ports under names that survive replugging, listens to each for up to 20 seconds, and suggests\n"
    "its protocol and config section. Nothing is ever sent, and a port that the daemon holds is left alone. Built-in\n"
    "ports may be the console, so they are opened only when named. PORT is a path, tcp://HOST:PORT, or a folder of\n"
    "links to ports.\n"
    "\n"
    "  -l, --list  only list the ports, and open none\n";

static const double USUAL_RATES_HZ[] = {100, 125, 128, 200, 250, 256, 300, 360, 400, 500, 512, 1000};
static const double RATE_ACCURACY = 0.02; /* of a few seconds' listening */

struct port_probe {
    const struct found_port *port;
    bool listening, threaded;
    pthread_t thread;
    struct hearing hearing;
};

static void *run_listener(void *argument)
{
    struct port_probe *listener = argument;
    listen_to_port(listener->port->path, &listener->hearing);
    return NULL;
}

static double likely_rate_hz(double measured_hz)
{
    double nearest_hz = USUAL_RATES_HZ[0];
    for (size_t i = 1; i < COUNT_OF(USUAL_RATES_HZ); i++)
        if (fabs(USUAL_RATES_HZ[i] - measured_hz) < fabs(nearest_hz - measured_hz))
            nearest_hz = USUAL_RATES_HZ[i];
    return fabs(measured_hz / nearest_hz - 1) < RATE_ACCURACY ? nearest_hz : round(measured_hz);
}

static void print_section(const struct found_port *port, const struct hearing *hearing, size_t number)
{
    const struct device_settings *settings = &hearing->sniff.settings;
    const struct protocol *protocol = settings->protocol;
    printf("; Speaks %s", protocol->name);
    if (hearing->measured_hz)
        printf(", at about %.0f samples a second", hearing->measured_hz);
    puts(protocol->numbers_only ? ". It gives numbers only, so no VPBs and no turbulence." : ".");
    printf("[device %s-%zu]\nbed = %zu\nport = %s\nprotocol = %s\n", source_name(device_main_source(settings)), number,
           number, port->path, protocol->name);
    if (hearing->baud && hearing->baud != protocol->baud)
        printf("baud = %d\n", hearing->baud);
    /* Only a home-made bridge can have any sample rate. */
    bool free_rate = !protocol->checksummed && device_has_source(settings, SOURCE_ECG);
    if (free_rate && hearing->measured_hz)
        printf("rate = %g\n", likely_rate_hz(hearing->measured_hz));
    for (int i = 0; i < settings->column_count; i++)
        printf("%s%s", i ? ", " : "columns = ", column_name(settings->columns[i]));
    if (settings->column_count)
        puts("  ; a guess: each is ecg, ppg, counter or skip");
}

/* The whole output is valid config, with all else as comments. */
static void print_port(const struct port_probe *listener, size_t number)
{
    const struct found_port *port = listener->port;
    const struct port_status *status = &listener->hearing.status;
    printf("%s; %s", number > 1 ? "\n" : "", port->path);
    if (strcmp(port->path, port->device) != 0)
        printf(" -> %s", port->device);
    printf("%s%s%s\n", *port->description ? ", " : "", port->description, port->built_in ? ", built in" : "");
    if (listener->listening && status->state == PORT_OK)
        print_section(port, &listener->hearing, number);
    else if (listener->listening)
        printf("; Not recognised: %s. %s\n", status->error, status->advice);
}

/* Returns whether every port that was tried could be opened. */
static bool report(const struct survey *survey, bool listening)
{
    struct port_probe *listeners = must_have(calloc(survey->count, sizeof *listeners));
    for (size_t i = 0; i < survey->count; i++) {
        struct port_probe *listener = &listeners[i];
        *listener =
            (struct port_probe){.port = &survey->ports[i], .listening = listening && !survey->ports[i].built_in};
        listener->threaded =
            listener->listening && pthread_create(&listener->thread, NULL, run_listener, listener) == 0;
    }
    bool opened = true;
    for (size_t i = 0; i < survey->count; i++) {
        if (listeners[i].threaded)
            pthread_join(listeners[i].thread, NULL);
        else if (listeners[i].listening)
            run_listener(&listeners[i]);
        print_port(&listeners[i], i + 1);
        fflush(stdout);
        enum port_state state = listeners[i].hearing.status.state;
        opened &= !listeners[i].listening || state == PORT_OK || state == PORT_SILENT || state == PORT_GARBLED;
    }
    free(listeners);
    return opened;
}

static int run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"list", no_argument, NULL, 'l'}, {0}};
    bool listening = true;
    for (int option; (option = getopt_long(argc, argv, ":l", OPTIONS, NULL)) != -1;) {
        if (option != 'l')
            return command_bad_option(&command_ports, option, argv);
        listening = false;
    }
    struct survey survey = {0};
    bool named = optind < argc;
    if (!named)
        survey_machine(&survey);
    for (int i = optind; i < argc; i++)
        survey_add(&survey, argv[i]);
    if (!survey.count)
        puts("; No serial port was found. Plug the device in; 'dmesg' shows whether its adapter is recognised.");
    bool opened = !survey.count || report(&survey, listening);
    free(survey.ports);
    return opened || !named ? EXIT_SUCCESS : command_fail(&command_ports, "a port could not be opened");
}

const struct command command_ports = {
    .name = "ports",
    .summary = "list the serial ports, and suggest a config for the devices on them",
    .help = HELP,
    .run = run,
};
