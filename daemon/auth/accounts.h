/* The database changes of `hrtd user`. Each runs between accounts_begin and accounts_commit. */
#pragma once

#include "auth/role.h"
#include "auth/secret.h"

#include <sqlite3.h>
#include <stdint.h>

struct accounts {
    sqlite3 *db;
    struct error *error;
};

bool account_name_check(const char *name, struct error *error);
/* True if the account exists or not, as expected; otherwise the error says so. Names are compared without case. */
bool accounts_expect(const struct accounts *accounts, const char *name, bool to_exist);

bool accounts_begin(const struct accounts *accounts);
bool accounts_commit(const struct accounts *accounts);
/* Whether the daemon has loaded every change. */
bool accounts_are_seen(const struct accounts *accounts);

/* `hash` is NULL for an account that only has tokens. */
bool accounts_add(const struct accounts *accounts, const char *name, enum role role, const char *hash);
/* These four end the account's sessions. Only removal ends its tokens. */
bool accounts_set_password(const struct accounts *accounts, const char *name, const char *hash);
bool accounts_set_role(const struct accounts *accounts, const char *name, enum role role);
bool accounts_sign_out(const struct accounts *accounts, const char *name);
bool accounts_remove(const struct accounts *accounts, const char *name);

/* `label` may be NULL. */
bool accounts_add_token(const struct accounts *accounts, const char *name, const char *label,
                        char secret[SECRET_CAPACITY], int64_t *id);
bool accounts_revoke_token(const struct accounts *accounts, int64_t id);
