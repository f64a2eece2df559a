/* A subcommand. daemon/cmd/NAME.c defines `const struct command command_NAME`, and the build lists it. */
#pragma once

enum { EXIT_USAGE = 2 };

struct command {
    const char *name;
    const char *summary; /* one line for `hrtd --help` */
    const char *help;    /* all of `hrtd NAME --help`, starting with "usage: " */
    /* argv[0] is the subcommand's name. Returns the exit status. */
    int (*run)(int argc, char **argv);
};

/* Print "hrtd NAME: message" and return the exit status: EXIT_FAILURE, or EXIT_USAGE with a pointer to --help. */
int command_fail(const struct command *command, const char *format, ...) __attribute__((format(printf, 2, 3)));
int command_misused(const struct command *command, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* For the '?' and ':' of getopt_long, called with an option string that starts with ':'. */
int command_bad_option(const struct command *command, int result, char **argv);
