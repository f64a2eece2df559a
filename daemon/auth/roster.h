/* The daemon's copy of the accounts and tokens, kept fresh, so that no request waits for the disk to be let in. */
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

struct roster;

struct roster *roster_load(struct store *store, sqlite3 *db, struct error *error);
/* Once its store jobs are done. */
void roster_free(struct roster *roster);
/* Looks for changes by `hrtd user`, in the background. */
void roster_poll(struct roster *roster);

bool roster_is_empty(const struct roster *roster);
bool roster_find(const struct roster *roster, const char *key, struct account *account);
bool roster_find_token(const struct roster *roster, const char *digest, struct account *account);
