/* Finds the machine's serial ports by name, and opens none. libserialport's own list opens the built-in ones. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

struct found_port {
    char path[PATH_MAX]; /* the name that stays, if it has one */
    char device[PATH_MAX];
    char description[160];
    bool built_in; /* it may be the console */
};

struct survey {
    struct found_port *ports;
    size_t count;
};

void survey_machine(struct survey *survey);
/* A port, tcp://HOST:PORT, or a folder of links to ports. */
void survey_add(struct survey *survey, const char *path);
