/* The daemon's up-to-date copy of the accounts and tokens, so that checking a request never waits for the disk. */
#pragma once

#include "auth/role.h"
#include "store/store.h"

/* Borrowed until the loop next runs. */
struct account {
    const char *key;
    const char *name;
    enum role role;
    const char *password_hash; /* "" for none */
    const char *stamp;
};

struct account_cache;

struct account_cache *account_cache_load(struct store *store, sqlite3 *db, struct error *error);
/* Call it after its store jobs have finished. */
void account_cache_free(struct account_cache *accounts);
/* Looks for changes by `hrtd user`, in the background. */
void account_cache_poll(struct account_cache *accounts);

bool account_cache_is_empty(const struct account_cache *accounts);
bool account_cache_find(const struct account_cache *accounts, const char *key, struct account *account);
bool account_cache_find_token(const struct account_cache *accounts, const char *digest, struct account *account);
