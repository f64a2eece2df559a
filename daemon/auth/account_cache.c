#include "auth/account_cache.h"

#include "db/database.h"
#include "util/json_values.h"

struct account_cache {
    struct store_job job;
    bool busy;
    struct store *store;
    json_t *current;
    json_t *newer; /* the read's result */
    int64_t announced;
};

static json_t *read_accounts(sqlite3 *db)
{
    char *text =
        database_text(db,
                      "SELECT json_object('revision', made,"
                      " 'accounts', json((SELECT json_group_object(key, json_object('name', name, 'role', role,"
                      "   'hash', ifnull(password_hash, ''), 'stamp', stamp)) FROM account)),"
                      " 'tokens', json((SELECT json_group_object(digest, account) FROM token))) "
                      "FROM account_revision",
                      "");
    json_t *accounts = text ? json_loads(text, 0, NULL) : NULL;
    free(text);
    return accounts;
}

static int64_t revision_of(const struct account_cache *accounts)
{
    return integer_member(accounts->current, "revision");
}

struct account_cache *account_cache_load(struct store *store, sqlite3 *db, struct error *error)
{
    struct account_cache *accounts = NEW(struct account_cache);
    accounts->current = read_accounts(db);
    if (!accounts->current) {
        error_set(error, "the accounts cannot be read: %s", sqlite3_errmsg(db));
        free(accounts);
        return NULL;
    }
    accounts->store = store;
    accounts->announced = revision_of(accounts);
    return accounts;
}

void account_cache_free(struct account_cache *accounts)
{
    if (accounts)
        json_decref(accounts->current);
    free(accounts);
}

static bool read_if_changed(struct store_job *job, sqlite3 *db)
{
    struct account_cache *accounts = (struct account_cache *)job;
    int64_t known = revision_of(accounts);
    if (database_integer(db, known, "SELECT made FROM account_revision", "") != known)
        accounts->newer = read_accounts(db);
    return true;
}

static void take_up(struct store_job *job, bool ok)
{
    (void)ok;
    struct account_cache *accounts = (struct account_cache *)job;
    if (accounts->newer) {
        json_decref(accounts->current);
        accounts->current = accounts->newer;
        accounts->newer = NULL;
    }
    accounts->busy = false;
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

static void announce(struct account_cache *accounts)
{
    struct announcement *announcement = NEW(struct announcement);
    accounts->announced = revision_of(accounts);
    *announcement = (struct announcement){{.work = write_announcement, .done = free_announcement}, accounts->announced};
    if (!store_write(accounts->store, &announcement->job))
        free(announcement);
}

void account_cache_poll(struct account_cache *accounts)
{
    if (accounts->announced != revision_of(accounts))
        announce(accounts);
    if (accounts->busy)
        return;
    accounts->job = (struct store_job){.work = read_if_changed, .done = take_up};
    accounts->busy = true;
    if (!store_read(accounts->store, &accounts->job))
        accounts->busy = false;
}

bool account_cache_is_empty(const struct account_cache *accounts)
{
    return json_object_size(json_object_get(accounts->current, "accounts")) == 0;
}

bool account_cache_find(const struct account_cache *accounts, const char *key, struct account *account)
{
    void *entry = json_object_iter_at(json_object_get(accounts->current, "accounts"), key);
    const char *role;
    if (!entry || json_unpack(json_object_iter_value(entry), "{s:s, s:s, s:s, s:s}", "name", &account->name, "role",
                              &role, "hash", &account->password_hash, "stamp", &account->stamp) != 0)
        return false;
    account->key = json_object_iter_key(entry);
    account->role = role_named(role);
    return true;
}

bool account_cache_find_token(const struct account_cache *accounts, const char *digest, struct account *account)
{
    const char *key = text_member(json_object_get(accounts->current, "tokens"), digest);
    return key && account_cache_find(accounts, key, account);
}
