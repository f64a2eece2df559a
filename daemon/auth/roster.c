#include "auth/roster.h"

#include "hub/json_members.h"
#include "store/database.h"

struct roster {
    struct store_job job;
    bool busy;
    struct store *store;
    json_t *current;
    json_t *newer; /* the read's result */
    int64_t announced;
};

static json_t *read_roster(sqlite3 *db)
{
    char *text =
        database_text(db,
                      "SELECT json_object('revision', made,"
                      " 'accounts', json((SELECT json_group_object(key, json_object('name', name, 'role', role,"
                      "   'hash', ifnull(password_hash, ''), 'stamp', stamp)) FROM account)),"
                      " 'tokens', json((SELECT json_group_object(digest, account) FROM token))) "
                      "FROM account_revision",
                      "");
    json_t *roster = text ? json_loads(text, 0, NULL) : NULL;
    free(text);
    return roster;
}

static int64_t revision_of(const struct roster *roster)
{
    return integer_member(roster->current, "revision");
}

struct roster *roster_load(struct store *store, sqlite3 *db, struct error *error)
{
    struct roster *roster = NEW(struct roster);
    roster->current = read_roster(db);
    if (!roster->current) {
        error_set(error, "the accounts cannot be read: %s", sqlite3_errmsg(db));
        free(roster);
        return NULL;
    }
    roster->store = store;
    roster->announced = revision_of(roster);
    return roster;
}

void roster_free(struct roster *roster)
{
    if (roster)
        json_decref(roster->current);
    free(roster);
}

static bool read_if_changed(struct store_job *job, sqlite3 *db)
{
    struct roster *roster = (struct roster *)job;
    int64_t known = revision_of(roster);
    if (database_integer(db, known, "SELECT made FROM account_revision", "") != known)
        roster->newer = read_roster(db);
    return true;
}

static void take_up(struct store_job *job, bool ok)
{
    (void)ok;
    struct roster *roster = (struct roster *)job;
    if (roster->newer) {
        json_decref(roster->current);
        roster->current = roster->newer;
        roster->newer = NULL;
    }
    roster->busy = false;
}

/* Tells `hrtd user` that it may return. It stops waiting by itself, so a failure is not retried. */
struct announcement {
    struct store_job job;
    int64_t revision;
};

static bool write_announcement(struct store_job *job, sqlite3 *db)
{
    return database_run(db, "UPDATE account_revision SET seen = ?1", "i", ((struct announcement *)job)->revision);
}

static void free_announcement(struct store_job *job, bool ok)
{
    (void)ok;
    free(job);
}

static void announce(struct roster *roster)
{
    struct announcement *announcement = NEW(struct announcement);
    roster->announced = revision_of(roster);
    *announcement = (struct announcement){{.work = write_announcement, .done = free_announcement}, roster->announced};
    if (!store_write(roster->store, &announcement->job))
        free(announcement);
}

void roster_poll(struct roster *roster)
{
    if (roster->announced != revision_of(roster))
        announce(roster);
    if (roster->busy)
        return;
    roster->job = (struct store_job){.work = read_if_changed, .done = take_up};
    roster->busy = true;
    if (!store_read(roster->store, &roster->job))
        roster->busy = false;
}

bool roster_is_empty(const struct roster *roster)
{
    return json_object_size(json_object_get(roster->current, "accounts")) == 0;
}

bool roster_find(const struct roster *roster, const char *key, struct account *account)
{
    void *entry = json_object_iter_at(json_object_get(roster->current, "accounts"), key);
    const char *role;
    if (!entry || json_unpack(json_object_iter_value(entry), "{s:s, s:s, s:s, s:s}", "name", &account->name, "role",
                              &role, "hash", &account->password_hash, "stamp", &account->stamp) != 0)
        return false;
    account->key = json_object_iter_key(entry);
    account->role = role_named(role);
    return true;
}

bool roster_find_token(const struct roster *roster, const char *digest, struct account *account)
{
    const char *key = text_member(json_object_get(roster->current, "tokens"), digest);
    return key && roster_find(roster, key, account);
}
