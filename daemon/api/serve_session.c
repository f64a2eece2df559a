/* Signing in and out. */
#include "api/routes.h"

#include "api/cookie.h"
#include "auth/exposure.h"
#include "auth/login.h"
#include "base/text.h"
#include "util/json_values.h"
#include "util/log.h"

/* An unknown name may be a password typed in the wrong field, so it is not recorded. No account's name has brackets. */
static const char UNKNOWN_USER[] = "(unknown)";

static void send_identity(struct exchange *exchange)
{
    const struct identity *identity = &exchange->identity;
    exchange_send_json(exchange, 200,
                       json_pack("{s:s, s:s, s:b, s:o, s:s}", "user", identity->user, "role", role_name(identity->role),
                                 "auth", exchange->api->auth.enabled, "expires", json_rounded(identity->expires_s),
                                 "version", HRTD_VERSION));
}

void serve_session(struct exchange *exchange)
{
    /* A display's cookie is renewed whenever its page asks, so that it never expires. */
    size_t length;
    const char *secret = exchange->identity.role == ROLE_DISPLAY ? cookie_find(exchange, &length) : NULL;
    char digest[DIGEST_CAPACITY] = "";
    if (secret)
        secret_digest(secret, length, digest);
    if (secret && same_text(digest, exchange->identity.digest))
        cookie_set(exchange, secret, length);
    send_identity(exchange);
}

static void let_in(struct exchange *exchange, const struct account *account)
{
    struct auth *auth = &exchange->api->auth;
    char secret[SECRET_CAPACITY];
    if (auth_sign_out(auth, exchange->identity.digest)) /* its cookie is about to be replaced */
        api_audit(exchange, exchange->identity.user, "sign-out", 0, NULL);
    exchange->identity = auth_sign_in(auth, account, secret);
    api_audit(exchange, account->name, "sign-in", 0, NULL);
    cookie_set(exchange, secret, strlen(secret));
    send_identity(exchange);
}

static void keep_out(struct exchange *exchange, const struct account *account)
{
    api_audit(exchange, account ? account->name : UNKNOWN_USER, "sign-in-failed", 0, NULL);
    log_warning("a sign-in from %s failed", exchange->address);
    exchange_add_header(exchange, "WWW-Authenticate: Bearer");
    exchange_refuse(exchange, 401, "%s",
                    account_cache_is_empty(exchange->api->auth.accounts) ? NO_ACCOUNTS_ADVICE
                                                                         : "the name or the password is wrong");
}

static void conclude_sign_in(void *context, const struct login_result *result)
{
    struct exchange *exchange = context;
    exchange->api->counts.failed_sign_ins += result->outcome == LOGIN_WRONG || result->outcome == LOGIN_THROTTLED;
    switch (result->outcome) {
    case LOGIN_RIGHT:
        let_in(exchange, result->account);
        break;
    case LOGIN_WRONG:
        keep_out(exchange, result->account);
        break;
    case LOGIN_THROTTLED:
        exchange_put_off(exchange, 429, result->wait_s, "too many wrong passwords");
        break;
    case LOGIN_BUSY:
        exchange_put_off(exchange, 503, 2, "too many are signing in at once");
        break;
    }
}

void serve_sign_in(struct exchange *exchange)
{
    struct error error;
    json_t *body = request_parse_object(exchange->request.body, exchange->request.body_size, &error);
    char *user = copy_text(text_member(body, "user"));
    const char *password = text_member(body, "password");
    if (!body)
        exchange_refuse(exchange, 400, "%s", error.text);
    else if (!user || !password)
        exchange_refuse(exchange, 400, "signing in needs user and password, both as text");
    else if (strlen(user) > PASSWORD_MAX_BYTES || strlen(password) > PASSWORD_MAX_BYTES)
        exchange_refuse(exchange, 400, "no name or password is longer than %d bytes", PASSWORD_MAX_BYTES);
    else if (!exchange->api->auth.enabled)
        send_identity(exchange);
    else /* a tablet's keyboard adds a space after a word */
        login_try(exchange->api->logins, text_trim(user), password, exchange->address, conclude_sign_in, exchange);
    free(user);
    json_decref(body);
}

static void conclude_sign_out(void *exchange, bool stored)
{
    exchange_send_json(exchange, 200, json_pack("{s:b}", "stored", stored));
}

void serve_sign_out(struct exchange *exchange)
{
    struct store *store = exchange->api->services.store;
    cookie_clear(exchange);
    if (!auth_sign_out(&exchange->api->auth, exchange->identity.digest)) {
        conclude_sign_out(exchange, true);
        return;
    }
    api_audit(exchange, exchange->identity.user, "sign-out", 0, NULL);
    if (store_failure(store))
        conclude_sign_out(exchange, false);
    else
        store_confirm(store, conclude_sign_out, exchange);
}
