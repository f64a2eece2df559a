/* The folder that holds the simulator's links and the config for them, for as long as it runs. */
#pragma once

#include "sim/plan.h"

#include <limits.h>

#define FOLDER_CONFIG_NAME "devices.conf"

struct folder {
    char path[PATH_MAX]; /* absolute */
    int fd;
    bool made, has_config;
};

/* Makes the path absolute, and touches nothing. */
bool folder_locate(struct folder *folder, const char *path, struct error *error);
/* Makes it if it is missing, and keeps other simulators out. */
bool folder_claim(struct folder *folder, struct error *error);
bool folder_write_config(struct folder *folder, const struct plan *plan, struct error *error);
/* Removes what was made. */
void folder_release(struct folder *folder);
