/* What the subcommands that work on an installation share. */
#pragma once

#include "config/config.h"

#include <sqlite3.h>
#include <stdint.h>

enum { OPERATOR_NAME_CAPACITY = 96 };

/* NULL after printing every fault on standard error. */
struct config *operator_load_config(const char *path);
/* Who is at the command line, for the audit trail: the login name, then " (command line)". */
void operator_name(char name[OPERATOR_NAME_CAPACITY]);
/* Commits an entry of the audit trail. `encounter` is 0 and `detail` (JSON) is NULL where there is none. */
bool operator_audit(sqlite3 *db, const char *action, int64_t encounter, const char *detail, struct error *error);
