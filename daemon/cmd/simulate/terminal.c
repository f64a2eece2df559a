#include "cmd/simulate/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

static const double KEEP_ALIVE_LIMIT_S = 30; /* as a Contec oximeter's */
enum { MAX_WRITES_PER_TURN = 8 };            /* so that one fast reader does not starve the others */

static int open_far_side(const struct terminal *terminal)
{
    char path[64];
    return ptsname_r(terminal->fd, path, sizeof path) ? -1 : open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
}

static void unplug(struct terminal *terminal)
{
    if (terminal->fd < 0)
        return;
    unlinkat(terminal->folder_fd, terminal->name, 0);
    close(terminal->fd);
    terminal->fd = -1;
    terminal->has_reader = false;
    terminal->streams_until_s = 0;
    terminal->waiting_bytes = terminal->waiting_samples = 0;
}

/* Once the far side has been opened and closed, poll reports a hang-up for as long as nobody has it open. */
static bool make_raw(const struct terminal *terminal)
{
    struct termios modes;
    int far_side = grantpt(terminal->fd) || unlockpt(terminal->fd) ? -1 : open_far_side(terminal);
    if (far_side < 0)
        return false;
    bool made = tcgetattr(far_side, &modes) == 0;
    cfmakeraw(&modes);
    made = made && tcsetattr(far_side, TCSANOW, &modes) == 0;
    close(far_side);
    return made;
}

static bool plug(struct terminal *terminal, struct error *error)
{
    struct stat old;
    if (fstatat(terminal->folder_fd, terminal->name, &old, AT_SYMLINK_NOFOLLOW) == 0 && !S_ISLNK(old.st_mode))
        return error_set(error, "the folder holds a file named %s already", terminal->name);
    unlinkat(terminal->folder_fd, terminal->name, 0); /* left by a simulator that was killed */
    char path[64];
    terminal->fd = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (terminal->fd < 0 || !make_raw(terminal) || ptsname_r(terminal->fd, path, sizeof path) != 0)
        return error_set(error, "no pseudo-terminal for %s: %s. See kernel.pty.max and ulimit -n", terminal->name,
                         strerror(errno));
    if (symlinkat(path, terminal->folder_fd, terminal->name) != 0)
        return error_set(error, "cannot make the link %s: %s", terminal->name, strerror(errno));
    return true;
}

bool terminal_open(struct terminal *terminal, struct bed_plan *bed, enum source source, int folder_fd,
                   bool free_running, struct error *error)
{
    memset(terminal, 0, offsetof(struct terminal, waiting));
    terminal->bed = bed;
    terminal->settings = &bed->devices[source].settings;
    terminal->folder_fd = folder_fd;
    terminal->fd = -1;
    plan_device_name(bed, source, terminal->name, sizeof terminal->name);
    if (terminal->settings->protocol->start && !free_running) {
        struct device_command commands[PROTOCOL_MAX_START_COMMANDS];
        terminal->start = commands[terminal->settings->protocol->start(terminal->settings, commands) - 1];
    }
    return transmitter_open(&terminal->transmitter, terminal->settings, &bed->scenario,
                            *bed->record ? bed->record : NULL, error) &&
           plug(terminal, error);
}

void terminal_close(struct terminal *terminal)
{
    unplug(terminal);
    transmitter_close(&terminal->transmitter);
}

static bool just_heard(const struct terminal *terminal, const struct device_command *command)
{
    return command->size &&
           memcmp(terminal->heard + sizeof terminal->heard - command->size, command->bytes, command->size) == 0;
}

void terminal_listen(struct terminal *terminal, short events, double now_s)
{
    const struct protocol *protocol = terminal->settings->protocol;
    terminal->has_reader = terminal->fd >= 0 && !(events & POLLHUP);
    uint8_t bytes[256];
    ssize_t count = events & POLLIN ? read(terminal->fd, bytes, sizeof bytes) : 0;
    for (ssize_t i = 0; i < count; i++) {
        memmove(terminal->heard, terminal->heard + 1, sizeof terminal->heard - 1);
        terminal->heard[sizeof terminal->heard - 1] = bytes[i];
        bool kept_alive = just_heard(terminal, &protocol->keep_alive) && now_s < terminal->streams_until_s;
        if (kept_alive || just_heard(terminal, &terminal->start))
            terminal->streams_until_s = protocol->keep_alive.size ? now_s + KEEP_ALIVE_LIMIT_S : INFINITY;
        else if (just_heard(terminal, &protocol->stop))
            terminal->streams_until_s = 0;
    }
}

/* Returns whether all that waited is gone. */
static bool write_waiting(struct terminal *terminal)
{
    ssize_t count = terminal->waiting_bytes ? write(terminal->fd, terminal->waiting, terminal->waiting_bytes) : 0;
    if (count > 0) {
        terminal->waiting_bytes -= count;
        memmove(terminal->waiting, terminal->waiting + count, terminal->waiting_bytes);
    }
    if (terminal->waiting_bytes)
        return false;
    terminal->written += terminal->waiting_samples;
    terminal->waiting_samples = 0;
    return true;
}

static bool is_due(const struct terminal *terminal, double due_s)
{
    return !terminal->ended && transmitter_time_s(&terminal->transmitter) <= due_s;
}

/* Returns the size, which is 0 at the end too. */
static size_t produce(struct terminal *terminal, uint8_t *out, double end_s, struct error *error)
{
    size_t size = 0;
    terminal->ended = transmitter_time_s(&terminal->transmitter) >= end_s ||
                      !transmitter_next(&terminal->transmitter, out, &size, error);
    return size;
}

static void send_due(struct terminal *terminal, double due_s, double end_s, struct error *error)
{
    for (int i = 0; i < MAX_WRITES_PER_TURN; i++) {
        while (is_due(terminal, due_s) && terminal->waiting_bytes + ENCODER_MAX_BYTES <= TERMINAL_BUFFER) {
            terminal->waiting_bytes += produce(terminal, terminal->waiting + terminal->waiting_bytes, end_s, error);
            terminal->waiting_samples += !terminal->ended;
        }
        if (!write_waiting(terminal) || !is_due(terminal, due_s))
            return;
    }
}

bool terminal_send(struct terminal *terminal, double due_s, double end_s, double now_s, struct error *error)
{
    bool waits_for_reader = terminal->settings->replay_clock;
    enum source source = terminal->transmitter.source;
    *error->text = '\0';
    terminal->has_backlog = false;
    /* On the replay clock the samples tell the time, so it would stand still for ever in a stall. */
    if (!waits_for_reader)
        episodes_follow(&terminal->active, &terminal->bed->scenario, due_s);
    if (episodes_include(&terminal->active, EPISODE_UNPLUG, source))
        unplug(terminal);
    else if (terminal->fd < 0 && !plug(terminal, error))
        return false;
    if (episodes_include(&terminal->active, EPISODE_STALL, source) && due_s < end_s)
        return true;

    bool wanted = terminal->has_reader && (!terminal->start.size || now_s < terminal->streams_until_s);
    if (wanted) {
        send_due(terminal, due_s, end_s, error);
        terminal->has_backlog = terminal->waiting_bytes || is_due(terminal, due_s);
    }
    bool overrun = terminal->waiting_bytes + ENCODER_MAX_BYTES > TERMINAL_BUFFER;
    for (uint8_t unsent[ENCODER_MAX_BYTES]; !waits_for_reader && (!wanted || overrun) && is_due(terminal, due_s);) {
        produce(terminal, unsent, end_s, error);
        terminal->dropped += wanted && !terminal->ended;
    }
    return !*error->text;
}

bool terminal_is_done(const struct terminal *terminal)
{
    if (!terminal->ended || !terminal->has_reader)
        return terminal->ended;
    /* Closing our side would throw away what the reader has not read yet. */
    struct pollfd unread = {.fd = open_far_side(terminal), .events = POLLIN};
    bool done = !terminal->waiting_bytes && poll(&unread, 1, 0) == 0;
    if (unread.fd >= 0)
        close(unread.fd);
    return done;
}
