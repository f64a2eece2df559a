#include "cmd/common/command.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COMMAND(name) extern const struct command command_##name;
#include "commands.inc"
#undef COMMAND

#define COMMAND(name) &command_##name,
static const struct command *const COMMANDS[] = {
#include "commands.inc"
    NULL};

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static void print_overview(FILE *out)
{
    fputs("usage: hrtd COMMAND [OPTION...]\n\n"
          "Finds ventricular premature beats and heart rate turbulence in ECG and pulse oximetry.\n\n",
          out);
    for (const struct command *const *command = COMMANDS; *command; command++)
        fprintf(out, "  %-10s %s\n", (*command)->name, (*command)->summary);
    fputs("\n'hrtd COMMAND --help' tells more; 'hrtd --version' prints the version.\n", out);
}

static int run(const struct command *command, int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (asks_for_help(argv[i])) {
            fputs(command->help, stdout);
            return EXIT_SUCCESS;
        }
    }
    int status = command->run(argc, argv);
    if (status == EXIT_SUCCESS && (fflush(stdout) != 0 || ferror(stdout)))
        return command_fail(command, "the output could not be written in full");
    return status;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    if (asks_for_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        print_overview(stdout);
        return EXIT_SUCCESS;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("hrtd " HRTD_VERSION);
        return EXIT_SUCCESS;
    }
    for (const struct command *const *command = COMMANDS; *command; command++)
        if (strcmp(argv[1], (*command)->name) == 0)
            return run(*command, argc - 1, argv + 1);
    fprintf(stderr, "hrtd: there is no command '%s'. See 'hrtd --help'.\n", argv[1]);
    return EXIT_USAGE;
}
