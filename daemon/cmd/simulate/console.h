/* The simulator's commands on standard input, and its reports on standard output: one JSON object a line. */
#pragma once

#include "cmd/simulate/player.h"

/* Reads what waits, and obeys whole lines. False at the end of the input. */
bool console_read(struct player *player);
void console_report_ready(const struct player *player, const struct folder *folder);
void console_report_write(const struct terminal *terminal);
/* `type` is "status" or "end". */
void console_report_counts(const struct player *player, const char *type);
