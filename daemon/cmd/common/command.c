#include "cmd/common/command.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__attribute__((format(printf, 2, 0))) static void report(const struct command *command, const char *format,
                                                         va_list arguments)
{
    fprintf(stderr, "hrtd %s: ", command->name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

int command_fail(const struct command *command, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(command, format, arguments);
    va_end(arguments);
    return EXIT_FAILURE;
}

int command_misused(const struct command *command, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(command, format, arguments);
    va_end(arguments);
    fprintf(stderr, "See 'hrtd %s --help'.\n", command->name);
    return EXIT_USAGE;
}

int command_bad_option(const struct command *command, int result, char **argv)
{
    const char *word = argv[optind - 1];
    if (result == ':')
        return command_misused(command, "%s needs a value", word);
    if (optopt && strncmp(word, "--", 2) != 0)
        return command_misused(command, "there is no option -%c", optopt);
    return command_misused(command, "there is no option %s", word);
}
