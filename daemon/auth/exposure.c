#include "auth/exposure.h"

#include "config/address.h"
#include "db/database.h"

bool exposure_check(const struct server_config *config, sqlite3 *db, struct error *error)
{
    bool exposed = config->behind_proxy || !address_is_loopback(config->listen.host);
    if (exposed && !(db && database_integer(db, 0, "SELECT count(*) FROM account", "")))
        return error_set(error, "the server would be open to the network, and " NO_ACCOUNTS_ADVICE);
    return true;
}
