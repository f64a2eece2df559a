#include "cmd/common/operator.h"

#include "base/text.h"
#include "db/database.h"
#include "util/clock.h"

#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void print_fault(void *context, const char *message)
{
    (void)context;
    fprintf(stderr, "%s\n", message);
}

struct config *operator_load_config(const char *path)
{
    return config_load(path, print_fault, NULL);
}

void operator_name(char name[OPERATOR_NAME_CAPACITY])
{
    static const char SUFFIX[] = " (command line)";
    const struct passwd *account = getpwuid(getuid());
    const char *person = getenv("SUDO_USER");
    text_copy(name, OPERATOR_NAME_CAPACITY - sizeof SUFFIX, person ? person : account ? account->pw_name : "someone");
    text_append(name, OPERATOR_NAME_CAPACITY, "%s", SUFFIX);
}

bool operator_audit(sqlite3 *db, const char *action, int64_t encounter, const char *detail, struct error *error)
{
    char name[OPERATOR_NAME_CAPACITY];
    operator_name(name);
    return database_run(db,
                        "INSERT INTO audit (t, user, action, encounter, detail) VALUES (?1, ?2, ?3, nullif(?4, 0), ?5)",
                        "fssis", clock_unix_s(), name, action, encounter, detail) ||
           database_explain(db, sqlite3_errcode(db), error);
}
