#include "auth/sessions.h"

#include "db/database.h"
#include "util/json_values.h"

/* More sessions than a hospital has screens on one account. It bounds a program that signs in for every request. */
enum { SESSIONS_PER_ACCOUNT = 1000 };

struct sessions {
    struct store *store;
    json_t *by_digest; /* [account, stamp, signed_in], oldest first */
    json_t *unsaved;   /* its keys are the digests whose rows are out of date */
};

struct saving {
    struct store_job job;
    struct sessions *sessions;
    json_t *rows; /* by digest, with null for one to delete */
};

struct sessions *sessions_load(struct store *store, sqlite3 *db, struct error *error)
{
    char *text = database_text(db,
                               "SELECT json_group_object(digest, json_array(account, stamp, signed_in)) "
                               "FROM (SELECT * FROM session ORDER BY signed_in)",
                               "");
    json_t *by_digest = text ? json_loads(text, 0, NULL) : NULL;
    free(text);
    if (!by_digest) {
        error_set(error, "the sessions cannot be read: %s", sqlite3_errmsg(db));
        return NULL;
    }
    struct sessions *sessions = NEW(struct sessions);
    *sessions = (struct sessions){store, by_digest, must_have(json_object())};
    return sessions;
}

void sessions_free(struct sessions *sessions)
{
    if (!sessions)
        return;
    json_decref(sessions->by_digest);
    json_decref(sessions->unsaved);
    free(sessions);
}

static bool unpack(json_t *row, struct session *session)
{
    return json_is_array(row) &&
           json_unpack(row, "[s, s, F]", &session->account, &session->stamp, &session->signed_in_s) == 0;
}

bool sessions_find(const struct sessions *sessions, const char *digest, struct session *session)
{
    return unpack(json_object_get(sessions->by_digest, digest), session);
}

void sessions_remove(struct sessions *sessions, const char *digest)
{
    if (!json_object_get(sessions->by_digest, digest))
        return;
    json_object_set_new(sessions->unsaved, digest, json_true());
    json_object_del(sessions->by_digest, digest);
}

static void make_room(struct sessions *sessions, const char *account)
{
    const char *digest, *oldest = NULL;
    json_t *row;
    size_t count = 0;
    json_object_foreach (sessions->by_digest, digest, row) {
        struct session session;
        if (unpack(row, &session) && strcmp(session.account, account) == 0 && count++ == 0)
            oldest = digest;
    }
    if (count >= SESSIONS_PER_ACCOUNT)
        sessions_remove(sessions, oldest);
}

void sessions_add(struct sessions *sessions, const char *digest, const struct session *session)
{
    make_room(sessions, session->account);
    json_t *row = json_pack("[s, s, f]", session->account, session->stamp, session->signed_in_s);
    json_object_set_new(sessions->by_digest, digest, must_have(row));
    json_object_set_new(sessions->unsaved, digest, json_true());
}

void sessions_prune(struct sessions *sessions, bool (*keep)(void *context, const char *digest), void *context)
{
    const char *digest;
    json_t *row;
    void *next;
    json_object_foreach_safe (sessions->by_digest, next, digest, row)
        if (!keep(context, digest))
            sessions_remove(sessions, digest);
}

static bool write_rows(struct store_job *job, sqlite3 *db)
{
    const char *digest;
    json_t *row;
    json_object_foreach (((struct saving *)job)->rows, digest, row) {
        struct session session;
        bool ok = unpack(row, &session) ? database_run(db, "REPLACE INTO session VALUES (?1, ?2, ?3, ?4)", "sssf",
                                                       digest, session.account, session.stamp, session.signed_in_s)
                                        : database_run(db, "DELETE FROM session WHERE digest = ?1", "s", digest);
        if (!ok)
            return false;
    }
    return true;
}

static void finish_saving(struct store_job *job, bool ok)
{
    struct saving *saving = (struct saving *)job;
    if (!ok)
        json_object_update(saving->sessions->unsaved, saving->rows);
    json_decref(saving->rows);
    free(saving);
}

void sessions_save(struct sessions *sessions)
{
    if (!json_object_size(sessions->unsaved) || store_failure(sessions->store))
        return;
    struct saving *saving = NEW(struct saving);
    json_t *rows = must_have(json_copy(sessions->unsaved));
    *saving = (struct saving){{.work = write_rows, .done = finish_saving}, sessions, rows};
    for (void *entry = json_object_iter(rows); entry; entry = json_object_iter_next(rows, entry)) {
        json_t *row = json_object_get(sessions->by_digest, json_object_iter_key(entry));
        json_object_iter_set(rows, entry, row ? row : json_null());
    }
    json_object_clear(sessions->unsaved);
    if (!store_write(sessions->store, &saving->job))
        finish_saving(&saving->job, false);
}
