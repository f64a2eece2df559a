/* The running daemon: the store, the ward, the links and the server, joined on one loop. */
#pragma once

#include "config/config.h"

#include <uv.h>

struct station;

/* NULL if it cannot start; then nothing is left on the loop. It keeps no pointer into the config. */
struct station *station_start(uv_loop_t *loop, const struct config *config, struct error *error);
const char *station_url(const struct station *station);
void station_reload(struct station *station, const struct config *config);
/* Stops every part, runs the loop to its end and frees the station. False if results were lost. */
bool station_end(struct station *station);
