/* Who is signed in. Sessions live in memory, so that signing in needs no disk, and are stored when possible. */
#pragma once

#include "auth/account_cache.h"
#include "auth/secret.h"

/* Borrowed until the sessions next change. */
struct session {
    const char *account;
    const char *stamp;
    double signed_in_s;
};

struct sessions;

struct sessions *sessions_load(struct store *store, sqlite3 *db, struct error *error);
/* Call it after its store jobs have finished. */
void sessions_free(struct sessions *sessions);

void sessions_add(struct sessions *sessions, const char *digest, const struct session *session);
bool sessions_find(const struct sessions *sessions, const char *digest, struct session *session);
void sessions_remove(struct sessions *sessions, const char *digest);
/* Removes those that the callback does not keep. */
void sessions_prune(struct sessions *sessions, bool (*keep)(void *context, const char *digest), void *context);
/* Starts writing the changes that are not stored yet. */
void sessions_save(struct sessions *sessions);
