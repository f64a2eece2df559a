#include "auth/gate.h"

#include "auth/secret.h"
#include "auth/throttle.h"
#include "base/array.h"
#include "base/text.h"
#include "fold.h"
#include "memory.h"

#include <sys/queue.h>

/* A ward's screens signing in together; a few seconds of hashing. */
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
    void (*done)(void *context, const struct gate_verdict *verdict);
    void *context;
};

struct gate {
    uv_loop_t *loop;
    const struct roster *roster;
    struct throttle *guesses;
    STAILQ_HEAD(, attempt) waiting;
    size_t waiting_count;
    uv_work_t work;
    struct attempt *hashing;
    bool closed;
};

struct gate *gate_new(uv_loop_t *loop, const struct roster *roster)
{
    struct gate *gate = NEW(struct gate);
    *gate = (struct gate){.loop = loop, .roster = roster, .guesses = throttle_new(), .work.data = gate};
    STAILQ_INIT(&gate->waiting);
    return gate;
}

void gate_close(struct gate *gate)
{
    gate->closed = true;
}

void gate_free(struct gate *gate)
{
    if (gate)
        free(gate->guesses);
    free(gate);
}

static struct allowance *allowance_for(struct gate *gate, const struct attempt *attempt, size_t limit)
{
    /* No address is empty and no key holds a capital, so the three kinds cannot meet. */
    return throttle_find(gate->guesses, LIMITS[limit].by_name ? attempt->key : "ANY",
                         LIMITS[limit].by_address ? attempt->address : "");
}

static unsigned wait_s(struct gate *gate, const struct attempt *attempt)
{
    uint64_t longest_ms = 0;
    for (size_t i = 0; i < COUNT_OF(LIMITS); i++) {
        uint64_t wait_ms = allowance_wait_ms(allowance_for(gate, attempt, i), LIMITS[i].rate, uv_now(gate->loop));
        longest_ms = wait_ms > longest_ms ? wait_ms : longest_ms;
    }
    return (unsigned)((longest_ms + 999) / 1000);
}

static void conclude(struct attempt *attempt, struct gate_verdict verdict)
{
    attempt->done(attempt->context, &verdict);
    password_free(attempt->password);
    free(attempt->key);
    free(attempt->address);
    free(attempt);
}

static void judge(struct gate *gate, struct attempt *attempt)
{
    struct account account;
    bool exists = roster_find(gate->roster, attempt->key, &account);
    /* The password may have been changed during the hashing. */
    bool right = exists && attempt->matches && strcmp(attempt->hash, account.password_hash) == 0;
    if (right)
        *allowance_for(gate, attempt, 0) = (struct allowance){0};
    for (size_t i = 0; !right && i < COUNT_OF(LIMITS); i++)
        allowance_spend(allowance_for(gate, attempt, i), LIMITS[i].rate, uv_now(gate->loop));
    conclude(attempt, (struct gate_verdict){right ? GATE_RIGHT : GATE_WRONG, exists ? &account : NULL, 0});
}

static void hash(uv_work_t *work)
{
    struct attempt *attempt = ((struct gate *)work->data)->hashing;
    attempt->matches = password_matches(attempt->password, attempt->hash);
}

static void hashed(uv_work_t *work, int status);

/* True if the attempt was turned away without hashing. */
static bool turn_away(struct gate *gate, struct attempt *attempt)
{
    unsigned wait = wait_s(gate, attempt);
    if (gate->closed || gate->waiting_count == MAX_WAITING)
        conclude(attempt, (struct gate_verdict){.outcome = GATE_BUSY});
    else if (wait)
        conclude(attempt, (struct gate_verdict){.outcome = GATE_THROTTLED, .wait_s = wait});
    else
        return false;
    return true;
}

static void start_next(struct gate *gate)
{
    while (!gate->hashing && !STAILQ_EMPTY(&gate->waiting)) {
        struct attempt *attempt = STAILQ_FIRST(&gate->waiting);
        STAILQ_REMOVE_HEAD(&gate->waiting, link);
        gate->waiting_count--;
        if (turn_away(gate, attempt))
            continue;
        struct account account;
        if (roster_find(gate->roster, attempt->key, &account))
            text_copy(attempt->hash, sizeof attempt->hash, account.password_hash);
        gate->hashing = attempt;
        uv_queue_work(gate->loop, &gate->work, hash, hashed);
    }
}

static void hashed(uv_work_t *work, int status)
{
    struct gate *gate = work->data;
    if (gate->closed || status != 0)
        conclude(gate->hashing, (struct gate_verdict){.outcome = GATE_BUSY});
    else
        judge(gate, gate->hashing);
    gate->hashing = NULL;
    start_next(gate);
}

void gate_try(struct gate *gate, const char *user, const char *password, const char *address,
              void (*done)(void *context, const struct gate_verdict *verdict), void *context)
{
    struct attempt *attempt = NEW(struct attempt);
    *attempt = (struct attempt){.key = must_have(fold_case(user)),
                                .password = copy_text(password),
                                .address = copy_text(address),
                                .done = done,
                                .context = context};
    if (!turn_away(gate, attempt)) {
        STAILQ_INSERT_TAIL(&gate->waiting, attempt, link);
        gate->waiting_count++;
        start_next(gate);
    }
}
