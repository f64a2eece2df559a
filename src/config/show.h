/* The settings as they were understood, defaults included, for an admin to read. */
#pragma once

#include "config/config.h"

#include <stdio.h>

void config_show(const struct config *config, FILE *out);
