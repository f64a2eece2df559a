#include "auth/role.h"

#include <strings.h>

const char *role_name(enum role role)
{
    static const char *const NAMES[] = {"none", "display", "nurse", "admin"};
    return NAMES[role];
}

enum role role_named(const char *name)
{
    for (enum role role = ROLE_DISPLAY; name && role <= ROLE_ADMIN; role++)
        if (strcasecmp(name, role_name(role)) == 0)
            return role;
    return ROLE_NONE;
}
