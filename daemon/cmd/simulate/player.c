#include "cmd/simulate/player.h"

#include "cmd/simulate/console.h"
#include "util/clock.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* Real devices do not all speak in the same instant, so a large ward takes turns within each burst interval. */
enum { MAX_TURNS = 8, DEVICES_PER_TURN = 32 };

static volatile sig_atomic_t interrupted;

static void on_signal(int number)
{
    (void)number;
    interrupted = 1;
}

static void prepare_process(void)
{
    struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGTTIN, SIG_IGN); /* in the background, reading the terminal then fails instead of stopping us */
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

static bool serve(struct player *player, struct terminal *terminal, short events, struct error *error)
{
    const struct player_options *options = &player->options;
    double now_s = clock_steady_s();
    double due_s = isinf(options->speed) ? INFINITY : options->history_s + (now_s - player->started_s) * options->speed;
    uint64_t written = terminal->written;
    terminal_listen(terminal, events, now_s);
    if (!terminal_send(terminal, due_s, options->duration_s, now_s, error))
        return false;
    if (terminal->bed->traced && terminal->written != written)
        console_report_write(terminal);
    return true;
}

static bool take_turn(struct player *player, size_t first, size_t end, struct pollfd *polls, struct error *error)
{
    for (size_t i = first; i < end; i++)
        polls[i] = (struct pollfd){.fd = player->terminals[i].fd, .events = POLLIN};
    if (poll(polls + first, end - first, 0) < 0)
        return true;
    for (size_t i = first; i < end; i++)
        if (!serve(player, &player->terminals[i], polls[i].revents, error))
            return false;
    return true;
}

/* Sleeps until the next turn, a command, or room for a device that is catching up. */
static bool wait_and_serve(struct player *player, double until_s, int *input_fd, struct pollfd *polls,
                           struct error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < player->terminal_count; i++)
        if (player->terminals[i].has_backlog)
            polls[count++] = (struct pollfd){.fd = player->terminals[i].fd, .events = POLLIN | POLLOUT};
    polls[count] = (struct pollfd){.fd = *input_fd, .events = POLLIN};
    double wait_s = fmax(0, until_s - clock_steady_s());
    struct timespec timeout = {(time_t)wait_s, (long)(fmod(wait_s, 1) * 1e9)};
    if (ppoll(polls, count + 1, &timeout, NULL) <= 0)
        return true;
    for (size_t i = 0, polled = 0; polled < count; i++) {
        if (!player->terminals[i].has_backlog)
            continue;
        short events = polls[polled++].revents;
        if (events && !serve(player, &player->terminals[i], events, error))
            return false;
    }
    if (polls[count].revents && !console_read(player))
        *input_fd = -1;
    return true;
}

static bool all_done(const struct player *player)
{
    for (size_t i = 0; i < player->terminal_count; i++)
        if (!player->terminals[i].ended)
            return false;
    for (size_t i = 0; i < player->terminal_count; i++)
        if (!terminal_is_done(&player->terminals[i]))
            return false;
    return true;
}

static bool play(struct player *player, struct pollfd *polls, struct error *error)
{
    size_t count = player->terminal_count, turns = count / DEVICES_PER_TURN + 1, turn = 0;
    turns = turns < MAX_TURNS ? turns : MAX_TURNS;
    double turn_s = player->options.burst_s / (double)turns, next_turn_s = clock_steady_s();
    int input_fd = STDIN_FILENO;
    while (!interrupted) {
        double now_s = clock_steady_s();
        if (now_s >= next_turn_s) {
            if (!take_turn(player, count * turn / turns, count * (turn + 1) / turns, polls, error))
                return false;
            turn = (turn + 1) % turns;
            next_turn_s = fmax(next_turn_s + turn_s, now_s - player->options.burst_s);
            if (turn == 0 && all_done(player))
                break;
        }
        if (!wait_and_serve(player, next_turn_s, &input_fd, polls, error))
            return false;
    }
    return true;
}

static bool open_terminals(struct player *player, const struct folder *folder, struct error *error)
{
    for (struct bed_plan *bed = player->plan->beds; bed < player->plan->beds + player->plan->bed_count; bed++)
        for (int source = 0; source < SOURCE_COUNT; source++)
            if (bed->devices[source].settings.protocol &&
                !terminal_open(&player->terminals[player->terminal_count++], bed, source, folder->fd,
                               player->options.free_running, error))
                return false;
    return true;
}

bool player_run(struct plan *plan, struct folder *folder, const struct player_options *options, double *played_s,
                struct error *error)
{
    prepare_process();
    size_t most = SOURCE_COUNT * plan->bed_count;
    struct player player = {.plan = plan, .options = *options, .terminals = calloc(most, sizeof(struct terminal))};
    struct pollfd *polls = calloc(most + 1, sizeof *polls);
    bool played = false;
    if (!player.terminals || !polls) {
        error_set(error, "out of memory");
    } else if (folder_claim(folder, error) && open_terminals(&player, folder, error) &&
               folder_write_config(folder, plan, error)) {
        player.started_s = clock_steady_s();
        console_report_ready(&player, folder);
        played = play(&player, polls, error);
        console_report_counts(&player, "end");
        *played_s = transmitter_time_s(&player.terminals[0].transmitter);
    }
    for (size_t i = 0; i < player.terminal_count; i++)
        terminal_close(&player.terminals[i]);
    folder_release(folder);
    free(player.terminals);
    free(polls);
    return played;
}
