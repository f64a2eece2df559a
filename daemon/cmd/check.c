#include "command.h"
#include "config/config.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern const struct command command_check;

static void print_fault(void *context, const char *message)
{
    (void)context;
    fprintf(stderr, "%s\n", message);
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

static int run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'}, {"quiet", 0, NULL, 'q'}, {0}};
    const char *path = CONFIG_DEFAULT_PATH;
    bool quiet = false;
    for (int option; (option = getopt_long(argc, argv, ":c:q", OPTIONS, NULL)) != -1;) {
        if (option == 'c')
            path = optarg;
        else if (option == 'q')
            quiet = true;
        else
            return command_bad_option(&command_check, option, argv);
    }
    if (optind < argc)
        return command_misused(&command_check, "name the file with -c, as in -c %s", argv[optind]);
    struct config *config = config_load(path, print_fault, NULL);
    if (!config)
        return EXIT_FAILURE;
    if (!quiet) {
        note_absent_ports(config);
        printf("%s is sound: %zu bed%s, %zu device%s\n", path, config->bed_count, config->bed_count == 1 ? "" : "s",
               config->device_count, config->device_count == 1 ? "" : "s");
    }
    config_free(config);
    return EXIT_SUCCESS;
}

const struct command command_check = {
    .name = "check",
    .summary = "check the configuration",
    .help = "usage: hrtd check [-c FILE] [-q]\n"
            "\n"
            "Reads the configuration and the conf.d folder beside it, and prints every fault as FILE:LINE: cause.\n"
            "Exits with 0 if there is none. It changes nothing and opens no port.\n"
            "\n"
            "  -c, --config FILE  the configuration (default " CONFIG_DEFAULT_PATH ")\n"
            "  -q, --quiet        print faults only\n",
    .run = run,
};
