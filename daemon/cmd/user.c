#include "auth/accounts.h"
#include "auth/prompt.h"
#include "base/array.h"
#include "base/file.h"
#include "cmd/common/command.h"
#include "cmd/common/operator.h"
#include "db/database.h"
#include "store/lock.h"
#include "util/memory.h"

#include <getopt.h>
#include <grp.h>
#include <sodium.h>
#include <sys/stat.h>
#include <unistd.h>

extern const struct command command_user;

/* A healthy daemon needs under a second. */
enum { DAEMON_WAIT_MS = 5000, DAEMON_POLL_MS = 20 };

enum verb { ADD, PASSWORD, ROLE, SIGN_OUT, REMOVE, TOKEN, REVOKE, LIST, TOKENS };

static const struct {
    const char *word;
    int operands;
    const char *operand_names;
    const char *done;
} VERBS[] = {
    [ADD] = {"add", 1, "NAME", "added"},
    [PASSWORD] = {"password", 1, "NAME", "has a new password and is signed out everywhere"},
    [ROLE] = {"role", 2, "NAME and ROLE", "has a new role and is signed out everywhere"},
    [SIGN_OUT] = {"sign-out", 1, "NAME", "is signed out everywhere"},
    [REMOVE] = {"remove", 1, "NAME", "removed, with its sessions and tokens"},
    [TOKEN] = {"token", 1, "NAME", NULL},
    [REVOKE] = {"revoke", 1, "the token's number", "revoked"},
    [LIST] = {"list", 0, "no argument", NULL},
    [TOKENS] = {"tokens", 0, "no argument", NULL},
};

struct user_arguments {
    const char *config_path;
    enum verb verb;
    const char *name;
    const char *role_word;
    const char *label;
    bool no_password;
    int64_t token;
    char secret[SECRET_CAPACITY];
};

static int read_operands(struct user_arguments *arguments, int count, char **words)
{
    if (!count)
        return command_misused(&command_user, "say what to do, as in 'hrtd user add NAME --role nurse'");
    while (arguments->verb < COUNT_OF(VERBS) && strcmp(words[0], VERBS[arguments->verb].word) != 0)
        arguments->verb++;
    if (arguments->verb == COUNT_OF(VERBS))
        return command_misused(&command_user, "there is no action '%s'", words[0]);
    if (count - 1 != VERBS[arguments->verb].operands)
        return command_misused(&command_user, "%s takes %s", words[0], VERBS[arguments->verb].operand_names);
    if (((arguments->role_word || arguments->no_password) && arguments->verb != ADD) ||
        (arguments->label && arguments->verb != TOKEN))
        return command_misused(&command_user, "--role and --no-password go with add, and --label with token");
    arguments->name = count > 1 ? words[1] : NULL;
    arguments->role_word = arguments->verb == ROLE ? words[2] : arguments->role_word;
    if ((arguments->verb == ADD || arguments->verb == ROLE) && role_named(arguments->role_word) == ROLE_NONE)
        return command_misused(&command_user, "%s must be display, nurse or admin",
                               arguments->verb == ADD ? "--role" : "the role");
    char *end = NULL;
    if (arguments->verb == REVOKE && arguments->name &&
        ((arguments->token = strtoll(arguments->name, &end, 10)) < 1 || *end))
        return command_misused(&command_user, "revoke takes the number that 'hrtd user tokens' shows");
    struct error error;
    if (arguments->name && !account_name_check(arguments->name, &error))
        return command_fail(&command_user, "%s", error.text);
    return EXIT_SUCCESS;
}

static int read_order(struct user_arguments *arguments, int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'},
                                            {"role", required_argument, NULL, 'r'},
                                            {"label", required_argument, NULL, 'l'},
                                            {"no-password", no_argument, NULL, 'n'},
                                            {0}};
    for (int option; (option = getopt_long(argc, argv, ":c:", OPTIONS, NULL)) != -1;) {
        if (option == 'c')
            arguments->config_path = optarg;
        else if (option == 'r')
            arguments->role_word = optarg;
        else if (option == 'l')
            arguments->label = optarg;
        else if (option == 'n')
            arguments->no_password = true;
        else
            return command_bad_option(&command_user, option, argv);
    }
    return read_operands(arguments, argc - optind, argv + optind);
}

/* A database that root made in the service's folder would lock the service out. */
static bool act_as_service(const char *database, struct error *error)
{
    char *folder = must_have(file_beside(database, "."));
    struct stat status;
    bool is_new = access(database, F_OK) != 0;
    bool must_change = is_new && geteuid() == 0 && stat(folder, &status) == 0 && status.st_uid != 0;
    free(folder);
    if (must_change && (setgroups(0, NULL) != 0 || setgid(status.st_gid) != 0 || setuid(status.st_uid) != 0))
        return error_set(error, "cannot act as the owner of the folder of %s", database);
    return true;
}

static bool print_table(const struct accounts *accounts, const char *sql)
{
    sqlite3_stmt *rows = database_query(accounts->db, sql, "");
    while (sqlite3_step(rows) == SQLITE_ROW)
        puts((const char *)sqlite3_column_text(rows, 0));
    return (rows && sqlite3_finalize(rows) == SQLITE_OK) ||
           database_explain(accounts->db, sqlite3_errcode(accounts->db), accounts->error);
}

static bool list(const struct accounts *accounts, enum verb verb)
{
    static const char ACCOUNTS[] =
        "SELECT format('%!-24s %-8s %-9s %s', 'NAME', 'ROLE', 'PASSWORD', 'TOKENS'), '' AS key UNION ALL"
        " SELECT format('%!-24s %-8s %-9s %d', name, role, iif(password_hash IS NULL, 'no', 'yes'),"
        " (SELECT count(*) FROM token WHERE account = key)), key FROM account ORDER BY key";
    static const char TOKEN_ROWS[] =
        "SELECT format('%-6s %!-24s %-11s %s', 'NUMBER', 'ACCOUNT', 'MADE', 'LABEL'), 0 AS id UNION ALL"
        " SELECT rtrim(format('%-6d %!-24s %-11s %s', id, name, date(token.created, 'unixepoch', 'localtime'), label)),"
        " id FROM token JOIN account ON key = account ORDER BY id";
    return print_table(accounts, verb == LIST ? ACCOUNTS : TOKEN_ROWS);
}

static bool apply(const struct accounts *accounts, struct user_arguments *arguments, const char *hash)
{
    switch (arguments->verb) {
    case ADD:
        return accounts_add(accounts, arguments->name, role_named(arguments->role_word), hash);
    case PASSWORD:
        return accounts_set_password(accounts, arguments->name, hash);
    case ROLE:
        return accounts_set_role(accounts, arguments->name, role_named(arguments->role_word));
    case SIGN_OUT:
        return accounts_sign_out(accounts, arguments->name);
    case REMOVE:
        return accounts_remove(accounts, arguments->name);
    case TOKEN:
        return accounts_add_token(accounts, arguments->name, arguments->label, arguments->secret, &arguments->token);
    default:
        return accounts_revoke_token(accounts, arguments->token);
    }
}

static void wait_for_daemon(const struct accounts *accounts)
{
    for (int waited_ms = 0; waited_ms < DAEMON_WAIT_MS; waited_ms += DAEMON_POLL_MS) {
        if (accounts_are_seen(accounts))
            return;
        usleep(DAEMON_POLL_MS * 1000);
    }
    fputs("The change is stored, but the running daemon has not confirmed it.\n", stderr);
}

static bool change(const struct accounts *accounts, struct user_arguments *arguments, bool daemon_runs)
{
    /* Asked before the lock is taken, since the daemon cannot store while it is held. */
    char hash[PASSWORD_HASH_CAPACITY];
    bool with_password = arguments->verb == PASSWORD || (arguments->verb == ADD && !arguments->no_password);
    if (with_password && (!accounts_expect(accounts, arguments->name, arguments->verb == PASSWORD) ||
                          !prompt_new_password(arguments->name, hash, accounts->error)))
        return false;
    if (!accounts_begin(accounts) || !apply(accounts, arguments, with_password ? hash : NULL) ||
        !accounts_commit(accounts))
        return false;
    if (daemon_runs)
        wait_for_daemon(accounts);
    if (arguments->verb == TOKEN) {
        fprintf(stderr, "Token %lld of %s. It is shown only this once:\n", (long long)arguments->token,
                arguments->name);
        puts(arguments->secret);
    } else {
        printf("%s%s %s\n", arguments->verb == REVOKE ? "token " : "", arguments->name, VERBS[arguments->verb].done);
    }
    return true;
}

static bool carry_out(struct user_arguments *arguments, const char *database, struct error *error)
{
    if (sodium_init() < 0)
        return error_set(error, "libsodium cannot start");
    if (arguments->verb == ADD && !act_as_service(database, error))
        return false;
    bool daemon_runs = database_is_locked(database), lists = arguments->verb == LIST || arguments->verb == TOKENS;
    enum database_mode mode = arguments->verb == ADD && access(database, F_OK) != 0 ? DATABASE_CREATE : DATABASE_WRITE;
    struct accounts accounts = {database_open(database, lists ? DATABASE_READ : mode, error), error};
    bool ok = accounts.db && (lists ? list(&accounts, arguments->verb) : change(&accounts, arguments, daemon_runs));
    sqlite3_close(accounts.db);
    return ok;
}

static int run(int argc, char **argv)
{
    struct user_arguments arguments = {.config_path = CONFIG_DEFAULT_PATH};
    int status = read_order(&arguments, argc, argv);
    if (status != EXIT_SUCCESS)
        return status;
    struct config *config = operator_load_config(arguments.config_path);
    if (!config)
        return EXIT_FAILURE;
    struct error error;
    bool ok = carry_out(&arguments, config->server.database, &error);
    config_free(config);
    return ok ? EXIT_SUCCESS : command_fail(&command_user, "%s", error.text);
}

const struct command command_user = {
    .name = "user",
    .summary = "manage accounts, and tokens for programs",
    .help = "usage: hrtd user ACTION [ARGUMENT...] [-c FILE]\n"
            "\n"
            "Changes the accounts in the database. A running daemon has taken up the change when this returns.\n"
            "A password is asked for twice at a terminal, or read as one line from standard input.\n"
            "The role display only looks, and stays signed in; nurse also acts, searches and exports; admin also\n"
            "sees devices and the audit trail.\n"
            "\n"
            "  add NAME           make an account, with --role\n"
            "  password NAME      set its password, and end its sessions\n"
            "  role NAME ROLE     change its role, and end its sessions\n"
            "  sign-out NAME      end its sessions\n"
            "  remove NAME        delete it, with its sessions and tokens\n"
            "  list               show the accounts\n"
            "  token NAME         print a new token, with which a program acts as that account\n"
            "  tokens             show the tokens' numbers\n"
            "  revoke NUMBER      end a token\n"
            "\n"
            "  -c, --config FILE  the configuration (default " CONFIG_DEFAULT_PATH ")\n"
            "  --role ROLE        for add: display, nurse or admin\n"
            "  --no-password      for add: an account that only has tokens\n"
            "  --label TEXT       for token: what it is for\n",
    .run = run,
};
