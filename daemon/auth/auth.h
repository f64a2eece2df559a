/* Who is calling. Loop thread only. */
#pragma once

#include "auth/sessions.h"

enum { USER_NAME_CAPACITY = 64 };

struct identity {
    char user[USER_NAME_CAPACITY];
    enum role role;               /* ROLE_NONE for a stranger */
    char digest[DIGEST_CAPACITY]; /* of the session or token; "" without one */
    double expires_s;             /* NAN for never */
};

struct auth {
    bool enabled; /* if not, everyone is the admin "local" */
    double session_s;
    struct account_cache *accounts;
    struct sessions *sessions;
    unsigned polls;
};

/* Leaves `enabled` and `session_s` to the caller. */
bool auth_start(struct auth *auth, struct store *store, sqlite3 *db, struct error *error);
/* Call it after its store jobs have finished. */
void auth_release(struct auth *auth);
/* Call it a few times a second. */
void auth_poll(struct auth *auth);

/* Who holds the session or token of this digest now. */
struct identity auth_identify(const struct auth *auth, const char *digest);
/* Starts a session, and gives its secret. */
struct identity auth_sign_in(struct auth *auth, const struct account *account, char secret[SECRET_CAPACITY]);
/* False if the digest is not a session's. */
bool auth_sign_out(struct auth *auth, const char *digest);
