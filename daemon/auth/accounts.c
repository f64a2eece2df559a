#include "auth/accounts.h"

#include "auth/auth.h"
#include "base/text.h"
#include "base/unicode.h"
#include "cmd/common/operator.h"
#include "db/database.h"
#include "util/json_values.h"

enum { MAX_LABEL_BYTES = 200 };

#define SQL_NEW_STAMP "stamp = hex(randomblob(8))"

static bool has_control_character(const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        if (*at < ' ' || *at == 0x7F || (*at == 0xC2 && at[1] < 0xA0))
            return true;
    return false;
}

bool account_name_check(const char *name, struct error *error)
{
    if (!text_is_utf8(name) || has_control_character(name))
        return error_set(error, "a name must be UTF-8, without control characters");
    if (strlen(name) >= USER_NAME_CAPACITY)
        return error_set(error, "a name may have at most %d bytes", USER_NAME_CAPACITY - 1);
    char trimmed[USER_NAME_CAPACITY];
    text_copy(trimmed, sizeof trimmed, name);
    if (!*name || !same_text(text_trim(trimmed), name))
        return error_set(error, "a name cannot be empty, or start or end with a space");
    if (strpbrk(name, "()") || text_in_list(name, "local hrtd"))
        return error_set(error, "'local', 'hrtd' and names with brackets are kept for the audit trail's own entries");
    return true;
}

static bool explained(const struct accounts *accounts, bool ok)
{
    return ok || database_explain(accounts->db, sqlite3_errcode(accounts->db), accounts->error);
}

/* ?1 is the name's key, ?2 the name and ?3 the value. */
static bool run_on(const struct accounts *accounts, const char *sql, const char *name, const char *value)
{
    char *key = must_have(fold_case(name));
    bool ok = database_run(accounts->db, sql, "sss", key, name, value);
    free(key);
    return explained(accounts, ok);
}

/* Takes the reference. */
static bool audit(const struct accounts *accounts, const char *action, json_t *detail)
{
    char *text = json_text(detail);
    bool ok = operator_audit(accounts->db, action, 0, text, accounts->error);
    free(text);
    json_decref(detail);
    return ok;
}

static json_t *about(const char *name, const char *role)
{
    return json_pack("{s:s, s:s*}", "account", name, "role", role);
}

bool accounts_expect(const struct accounts *accounts, const char *name, bool to_exist)
{
    char *key = must_have(fold_case(name));
    int64_t count = database_integer(accounts->db, -1, "SELECT count(*) FROM account WHERE key = ?1", "s", key);
    free(key);
    if (!explained(accounts, count >= 0))
        return false;
    if (count && !to_exist)
        return error_set(accounts->error, "there is an account '%s' already", name);
    if (!count && to_exist)
        return error_set(accounts->error, "there is no account '%s'. 'hrtd user list' shows them", name);
    return true;
}

bool accounts_begin(const struct accounts *accounts)
{
    return explained(accounts, database_run(accounts->db, "BEGIN IMMEDIATE", ""));
}

bool accounts_commit(const struct accounts *accounts)
{
    return explained(accounts, database_run(accounts->db, "UPDATE account_revision SET made = made + 1", "") &&
                                   database_run(accounts->db, "COMMIT", ""));
}

bool accounts_are_seen(const struct accounts *accounts)
{
    return database_integer(accounts->db, 0, "SELECT seen >= made FROM account_revision", "");
}

bool accounts_add(const struct accounts *accounts, const char *name, enum role role, const char *hash)
{
    return accounts_expect(accounts, name, false) &&
           run_on(accounts, "INSERT INTO account (key, name, role) VALUES (?1, ?2, ?3)", name, role_name(role)) &&
           run_on(accounts, "UPDATE account SET password_hash = ?3 WHERE key = ?1", name, hash) &&
           audit(accounts, "account-add", about(name, role_name(role)));
}

bool accounts_set_password(const struct accounts *accounts, const char *name, const char *hash)
{
    return accounts_expect(accounts, name, true) &&
           run_on(accounts, "UPDATE account SET password_hash = ?3, " SQL_NEW_STAMP " WHERE key = ?1", name, hash) &&
           audit(accounts, "account-password", about(name, NULL));
}

bool accounts_set_role(const struct accounts *accounts, const char *name, enum role role)
{
    /* Otherwise a wall screen that was left signed in would become a nurse. */
    return accounts_expect(accounts, name, true) &&
           run_on(accounts, "UPDATE account SET role = ?3, " SQL_NEW_STAMP " WHERE key = ?1", name, role_name(role)) &&
           audit(accounts, "account-role", about(name, role_name(role)));
}

bool accounts_sign_out(const struct accounts *accounts, const char *name)
{
    return accounts_expect(accounts, name, true) &&
           run_on(accounts, "UPDATE account SET " SQL_NEW_STAMP " WHERE key = ?1", name, NULL) &&
           audit(accounts, "account-sign-out", about(name, NULL));
}

bool accounts_remove(const struct accounts *accounts, const char *name)
{
    return accounts_expect(accounts, name, true) &&
           run_on(accounts, "DELETE FROM token WHERE account = ?1", name, NULL) &&
           run_on(accounts, "DELETE FROM account WHERE key = ?1", name, NULL) &&
           audit(accounts, "account-remove", about(name, NULL));
}

bool accounts_add_token(const struct accounts *accounts, const char *name, const char *label,
                        char secret[SECRET_CAPACITY], int64_t *id)
{
    if (label && (!text_is_utf8(label) || has_control_character(label) || strlen(label) > MAX_LABEL_BYTES))
        return error_set(accounts->error, "a label must be one line of UTF-8, of at most %d bytes", MAX_LABEL_BYTES);
    char digest[DIGEST_CAPACITY];
    secret_new(secret);
    secret_digest(secret, strlen(secret), digest);
    if (!accounts_expect(accounts, name, true) ||
        !run_on(accounts, "INSERT INTO token (account, digest) VALUES (?1, ?3)", name, digest))
        return false;
    *id = sqlite3_last_insert_rowid(accounts->db);
    return explained(accounts,
                     database_run(accounts->db, "UPDATE token SET label = ?2 WHERE id = ?1", "is", *id, label)) &&
           audit(accounts, "token-add", json_pack("{s:s, s:I}", "account", name, "token", (json_int_t)*id));
}

bool accounts_revoke_token(const struct accounts *accounts, int64_t id)
{
    if (!explained(accounts, database_run(accounts->db, "DELETE FROM token WHERE id = ?1", "i", id)))
        return false;
    if (!sqlite3_changes(accounts->db))
        return error_set(accounts->error, "there is no token %lld. 'hrtd user tokens' shows them", (long long)id);
    return audit(accounts, "token-revoke", json_pack("{s:I}", "token", (json_int_t)id));
}
