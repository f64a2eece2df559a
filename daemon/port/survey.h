/* Finds the machine's serial ports by name, and opens none. libserialport's own list opens the built-in ones. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

struct found_port {
    char path[PATH_MAX]; /* the name that stays, if it has one */
    char device[PATH_MAX];
    char description[160];
    char serial_number[64]; /* of a USB adapter */
    bool built_in;          /* it may be the console */
};

struct survey {
    struct found_port *ports;
    size_t count;
};

void survey_machine(struct survey *survey);
/* Renames ports after those links matching the pattern that, being made of a serial number, can mean no other. */
void survey_prefer_own_names(struct survey *survey, const char *pattern);
/* A port, tcp://HOST:PORT, or a folder of links to ports. */
void survey_add(struct survey *survey, const char *path);
