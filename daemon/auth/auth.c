#include "auth/auth.h"

#include "base/text.h"
#include "util/clock.h"

#include <math.h>
#include <sodium.h>
#include <string.h>

/* An ended session is refused at once. Forgetting it only frees its row, and can wait. */
enum { POLLS_PER_PRUNING = 600 };

bool auth_start(struct auth *auth, struct store *store, sqlite3 *db, struct error *error)
{
    if (sodium_init() < 0)
        return error_set(error, "libsodium cannot start");
    auth->accounts = account_cache_load(store, db, error);
    auth->sessions = auth->accounts ? sessions_load(store, db, error) : NULL;
    return auth->sessions != NULL;
}

void auth_release(struct auth *auth)
{
    account_cache_free(auth->accounts);
    sessions_free(auth->sessions);
}

static bool is_current(void *auth, const char *digest)
{
    return auth_identify(auth, digest).role != ROLE_NONE;
}

void auth_poll(struct auth *auth)
{
    account_cache_poll(auth->accounts);
    if (auth->polls++ % POLLS_PER_PRUNING == 0)
        sessions_prune(auth->sessions, is_current, auth);
    sessions_save(auth->sessions);
}

static struct identity identity_of(const struct account *account, const char *digest, double expires_s)
{
    struct identity identity = {.role = account->role, .expires_s = expires_s};
    text_copy(identity.user, sizeof identity.user, account->name);
    text_copy(identity.digest, sizeof identity.digest, digest);
    return identity;
}

struct identity auth_identify(const struct auth *auth, const char *digest)
{
    static const struct identity STRANGER = {.role = ROLE_NONE, .expires_s = NAN};
    struct account account;
    struct session session;
    if (!auth->enabled)
        return (struct identity){.user = "local", .role = ROLE_ADMIN, .expires_s = NAN};
    if (account_cache_find_token(auth->accounts, digest, &account))
        return identity_of(&account, digest, NAN);
    if (!sessions_find(auth->sessions, digest, &session) ||
        !account_cache_find(auth->accounts, session.account, &account) || strcmp(session.stamp, account.stamp) != 0)
        return STRANGER;
    if (account.role == ROLE_DISPLAY)
        return identity_of(&account, digest, NAN);
    double expires_s = session.signed_in_s + auth->session_s;
    return clock_unix_s() < expires_s ? identity_of(&account, digest, expires_s) : STRANGER;
}

struct identity auth_sign_in(struct auth *auth, const struct account *account, char secret[SECRET_CAPACITY])
{
    char digest[DIGEST_CAPACITY];
    secret_new(secret);
    secret_digest(secret, strlen(secret), digest);
    sessions_add(auth->sessions, digest, &(struct session){account->key, account->stamp, clock_unix_s()});
    sessions_save(auth->sessions);
    return auth_identify(auth, digest);
}

bool auth_sign_out(struct auth *auth, const char *digest)
{
    struct session session;
    if (!sessions_find(auth->sessions, digest, &session))
        return false;
    sessions_remove(auth->sessions, digest);
    sessions_save(auth->sessions);
    return true;
}
