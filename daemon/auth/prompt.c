#include "auth/prompt.h"

#include "util/memory.h"

#include <signal.h>
#include <termios.h>
#include <unistd.h>

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";

static struct termios terminal_before;

/* NULL at the end of the input. */
static char *read_line(void)
{
    char line[PASSWORD_MAX_BYTES + 8]; /* room to notice one that is too long */
    if (!fgets(line, sizeof line, stdin))
        return NULL;
    line[strcspn(line, "\r\n")] = '\0';
    size_t mark = strlen(BYTE_ORDER_MARK);
    char *password = copy_text(strncmp(line, BYTE_ORDER_MARK, mark) == 0 ? line + mark : line);
    explicit_bzero(line, sizeof line);
    return password;
}

static void restore_and_end(int signal_number)
{
    tcsetattr(STDIN_FILENO, TCSANOW, &terminal_before);
    raise(signal_number);
}

static char *ask_twice(const char *name, struct error *error)
{
    struct termios quiet = terminal_before;
    quiet.c_lflag = (quiet.c_lflag & ~(tcflag_t)ECHO) | ECHONL;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = restore_and_end, .sa_flags = (int)SA_RESETHAND}, NULL);
    tcsetattr(STDIN_FILENO, TCSANOW, &quiet);
    fprintf(stderr, "Password for %s: ", name);
    char *first = read_line(), *second = NULL;
    if (first) {
        fputs("The same again: ", stderr);
        second = read_line();
    }
    tcsetattr(STDIN_FILENO, TCSANOW, &terminal_before);
    signal(SIGINT, SIG_DFL);
    if (first && !same_text(first, second)) {
        error_set(error, "the two passwords differ");
        password_free(first);
        first = NULL;
    }
    password_free(second);
    return first;
}

bool prompt_new_password(const char *name, char hash[PASSWORD_HASH_CAPACITY], struct error *error)
{
    error_set(error, "no password was given. Type it at a terminal, or send it as a line on standard input");
    char *password = tcgetattr(STDIN_FILENO, &terminal_before) == 0 ? ask_twice(name, error) : read_line();
    bool ok = password && password_hash(password, hash, error);
    password_free(password);
    return ok;
}
