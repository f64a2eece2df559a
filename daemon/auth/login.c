#include "auth/login.h"

#include "auth/secret.h"
#include "auth/throttle.h"
#include "base/array.h"
#include "base/text.h"
#include "base/unicode.h"
#include "util/memory.h"

#include <sys/queue.h>

/* Room for all of a ward's screens to sign in together, which is a few seconds of hashing. */
enum { MAX_WAITING = 64 };

/* Only wrong passwords count. The first limit stops one guesser without shutting the account's owner out. The others
 * are wide, because screens may share an address and anyone can type anyone's name. */
static const struct limit_on_guesses {
    bool by_name, by_address;
    struct rate rate;
} LIMITS[] = {
    {true, true, {5, 30000}},
    {false, true, {60, 2000}},
    {true, false, {100, 10000}},
};

struct attempt {
    STAILQ_ENTRY(attempt) link;
    char *key;
    char *password;
    char *address;
    char hash[PASSWORD_HASH_CAPACITY];
    bool matches;
    void (*done)(void *context, const struct login_result *result);
    void *context;
};

struct login_queue {
    uv_loop_t *loop;
    const struct account_cache *accounts;
    struct throttle *guesses;
    STAILQ_HEAD(, attempt) waiting;
    size_t waiting_count;
    uv_work_t work;
    struct attempt *hashing;
    bool closed;
};

struct login_queue *login_queue_new(uv_loop_t *loop, const struct account_cache *accounts)
{
    struct login_queue *logins = NEW(struct login_queue);
    *logins = (struct login_queue){.loop = loop, .accounts = accounts, .guesses = throttle_new(), .work.data = logins};
    STAILQ_INIT(&logins->waiting);
    return logins;
}

void login_queue_close(struct login_queue *logins)
{
    logins->closed = true;
}

void login_queue_free(struct login_queue *logins)
{
    if (logins)
        free(logins->guesses);
    free(logins);
}

static struct token_bucket *token_bucket_for(struct login_queue *logins, const struct attempt *attempt, size_t limit)
{
    /* An address is never empty and a key never has a capital letter, so the three kinds of key cannot collide. */
    return throttle_find(logins->guesses, LIMITS[limit].by_name ? attempt->key : "ANY",
                         LIMITS[limit].by_address ? attempt->address : "");
}

static unsigned wait_s(struct login_queue *logins, const struct attempt *attempt)
{
    uint64_t longest_ms = 0;
    for (size_t i = 0; i < COUNT_OF(LIMITS); i++) {
        uint64_t wait_ms =
            token_bucket_wait_ms(token_bucket_for(logins, attempt, i), LIMITS[i].rate, uv_now(logins->loop));
        longest_ms = wait_ms > longest_ms ? wait_ms : longest_ms;
    }
    return (unsigned)((longest_ms + 999) / 1000);
}

static void conclude(struct attempt *attempt, struct login_result result)
{
    attempt->done(attempt->context, &result);
    password_free(attempt->password);
    free(attempt->key);
    free(attempt->address);
    free(attempt);
}

static void finish_attempt(struct login_queue *logins, struct attempt *attempt)
{
    struct account account;
    bool exists = account_cache_find(logins->accounts, attempt->key, &account);
    /* The password may have been changed during the hashing. */
    bool right = exists && attempt->matches && strcmp(attempt->hash, account.password_hash) == 0;
    if (right)
        *token_bucket_for(logins, attempt, 0) = (struct token_bucket){0};
    for (size_t i = 0; !right && i < COUNT_OF(LIMITS); i++)
        token_bucket_take(token_bucket_for(logins, attempt, i), LIMITS[i].rate, uv_now(logins->loop));
    conclude(attempt, (struct login_result){right ? LOGIN_RIGHT : LOGIN_WRONG, exists ? &account : NULL, 0});
}

static void hash(uv_work_t *work)
{
    struct attempt *attempt = ((struct login_queue *)work->data)->hashing;
    attempt->matches = password_matches(attempt->password, attempt->hash);
}

static void hashed(uv_work_t *work, int status);

/* True if the attempt was turned away without hashing. */
static bool turn_away(struct login_queue *logins, struct attempt *attempt)
{
    unsigned wait = wait_s(logins, attempt);
    if (logins->closed || logins->waiting_count == MAX_WAITING)
        conclude(attempt, (struct login_result){.outcome = LOGIN_BUSY});
    else if (wait)
        conclude(attempt, (struct login_result){.outcome = LOGIN_THROTTLED, .wait_s = wait});
    else
        return false;
    return true;
}

static void start_next(struct login_queue *logins)
{
    while (!logins->hashing && !STAILQ_EMPTY(&logins->waiting)) {
        struct attempt *attempt = STAILQ_FIRST(&logins->waiting);
        STAILQ_REMOVE_HEAD(&logins->waiting, link);
        logins->waiting_count--;
        if (turn_away(logins, attempt))
            continue;
        struct account account;
        if (account_cache_find(logins->accounts, attempt->key, &account))
            text_copy(attempt->hash, sizeof attempt->hash, account.password_hash);
        logins->hashing = attempt;
        uv_queue_work(logins->loop, &logins->work, hash, hashed);
    }
}

static void hashed(uv_work_t *work, int status)
{
    struct login_queue *logins = work->data;
    if (logins->closed || status != 0)
        conclude(logins->hashing, (struct login_result){.outcome = LOGIN_BUSY});
    else
        finish_attempt(logins, logins->hashing);
    logins->hashing = NULL;
    start_next(logins);
}

void login_try(struct login_queue *logins, const char *user, const char *password, const char *address,
               void (*done)(void *context, const struct login_result *result), void *context)
{
    struct attempt *attempt = NEW(struct attempt);
    *attempt = (struct attempt){.key = must_have(fold_case(user)),
                                .password = copy_text(password),
                                .address = copy_text(address),
                                .done = done,
                                .context = context};
    if (!turn_away(logins, attempt)) {
        STAILQ_INSERT_TAIL(&logins->waiting, attempt, link);
        logins->waiting_count++;
        start_next(logins);
    }
}
