/* Whether the server may listen where the config says. */
#pragma once

#include "config/config.h"

#include <sqlite3.h>

#define NO_ACCOUNTS_ADVICE "there are no accounts yet. On the server, make one with: hrtd user add NAME --role admin"

/* Beyond loopback or behind a proxy the server needs accounts. config_load has already checked `auth` and TLS. `db` is
 * NULL if there is no database yet. */
bool exposure_check(const struct server_config *config, sqlite3 *db, struct error *error);
