/* Plays a plan's devices on pseudo-terminals until they end or a signal comes. */
#pragma once

#include "cmd/simulate/folder.h"
#include "cmd/simulate/terminal.h"

struct player_options {
    double speed; /* INFINITY for as fast as the reader takes it */
    double history_s;
    double duration_s; /* history included */
    double burst_s;
    bool free_running;
};

struct player {
    struct plan *plan;
    struct player_options options;
    double started_s;           /* on the steady clock */
    struct terminal *terminals; /* bed by bed */
    size_t terminal_count;
    char command[256]; /* the line of standard input so far */
    size_t command_length;
};

/* Sets `played_s` to how far the first device got. */
bool player_run(struct plan *plan, struct folder *folder, const struct player_options *options, double *played_s,
                struct error *error);
