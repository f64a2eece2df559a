#include "cmd/simulate/console.h"

#include "base/json.h"
#include "util/clock.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { REPORT_CAPACITY = 2 * PATH_MAX };

static struct json_writer begin_report(char *text, const char *type)
{
    struct json_writer w = jw_start(text, REPORT_CAPACITY);
    jw_object(&w, NULL);
    jw_string(&w, "type", type);
    jw_number(&w, "unix", clock_unix_s(), 6);
    return w;
}

static void end_report(struct json_writer *w)
{
    jw_end_object(w);
    puts(w->text);
    fflush(stdout);
}

void console_report_ready(const struct player *player, const struct folder *folder)
{
    char text[REPORT_CAPACITY], config[PATH_MAX + sizeof FOLDER_CONFIG_NAME];
    snprintf(config, sizeof config, "%s/" FOLDER_CONFIG_NAME, folder->path);
    struct json_writer w = begin_report(text, "ready");
    jw_integer(&w, "beds", (int64_t)player->plan->bed_count);
    jw_integer(&w, "devices", (int64_t)player->terminal_count);
    jw_string(&w, "config", config);
    end_report(&w);
}

void console_report_write(const struct terminal *terminal)
{
    char text[REPORT_CAPACITY];
    struct json_writer w = begin_report(text, "write");
    jw_string(&w, "device", terminal->name);
    jw_number(&w, "t", transmitter_time_s(&terminal->transmitter), 4);
    jw_integer(&w, "written", (int64_t)terminal->written);
    end_report(&w);
}

void console_report_counts(const struct player *player, const char *type)
{
    uint64_t written = 0, dropped = 0, readers = 0;
    double behind_s = INFINITY;
    for (size_t i = 0; i < player->terminal_count; i++) {
        written += player->terminals[i].written;
        dropped += player->terminals[i].dropped;
        readers += player->terminals[i].has_reader;
        behind_s = fmin(behind_s, transmitter_time_s(&player->terminals[i].transmitter));
    }
    char text[REPORT_CAPACITY];
    struct json_writer w = begin_report(text, type);
    jw_number(&w, "t", behind_s, 3);
    jw_integer(&w, "readers", (int64_t)readers);
    jw_integer(&w, "written", (int64_t)written);
    jw_integer(&w, "dropped", (int64_t)dropped);
    jw_number(&w, "cpu_s", clock_read_s(CLOCK_PROCESS_CPUTIME_ID), 3);
    end_report(&w);
}

static void report_error(const char *message)
{
    char text[REPORT_CAPACITY];
    struct json_writer w = begin_report(text, "error");
    jw_string(&w, "message", message);
    end_report(&w);
}

/* It starts beyond what either of the bed's devices has planned, so that both still show the same heart. */
static bool start_episode(struct player *player, struct bed_plan *bed, const char *episode, struct error *error)
{
    double earliest_s = INFINITY, start_s = 0;
    for (const struct terminal *terminal = player->terminals; terminal < player->terminals + player->terminal_count;
         terminal++) {
        if (terminal->bed == bed) {
            double t_s = transmitter_time_s(&terminal->transmitter);
            earliest_s = fmin(earliest_s, t_s);
            start_s = fmax(start_s, t_s + SHAPE_LEAD_S);
        }
    }
    if (strcmp(episode, "normal") == 0)
        scenario_end_episodes(&bed->scenario, start_s);
    else if (!scenario_add_episode(&bed->scenario, episode, start_s, earliest_s, error))
        return false;
    char text[REPORT_CAPACITY];
    struct json_writer w = begin_report(text, "episode");
    jw_string(&w, "bed", bed->name);
    jw_string(&w, "episode", episode);
    jw_number(&w, "t", start_s, 4);
    double due_in_s =
        (start_s - player->options.history_s) / player->options.speed - (clock_steady_s() - player->started_s);
    jw_number(&w, "starts_unix", clock_unix_s() + fmax(0, due_in_s), 6);
    end_report(&w);
    return true;
}

static void obey(struct player *player, char *line)
{
    char *rest;
    const char *name = strtok_r(line, " \t\r", &rest);
    if (!name)
        return;
    const char *episode = strtok_r(NULL, " \t\r", &rest);
    if (!episode && strcmp(name, "status") == 0) {
        console_report_counts(player, "status");
        return;
    }
    if (!episode || strtok_r(NULL, " \t\r", &rest)) {
        report_error("a command is 'BED EPISODE', such as '1 vt+12', or 'BED normal', or 'status'");
        return;
    }
    struct error error;
    bool obeyed = error_set(&error, "there is no bed '%s'", name);
    for (struct bed_plan *bed = player->plan->beds; bed < player->plan->beds + player->plan->bed_count; bed++) {
        if (strcmp(name, "all") != 0 && strcmp(name, bed->name) != 0)
            continue;
        obeyed = start_episode(player, bed, episode, &error);
        if (!obeyed)
            break;
    }
    if (!obeyed)
        report_error(error.text);
}

bool console_read(struct player *player)
{
    char bytes[1024];
    ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
    for (ssize_t i = 0; i < count; i++) {
        if (bytes[i] == '\n') {
            player->command[player->command_length] = '\0';
            player->command_length = 0;
            obey(player, player->command);
        } else if (player->command_length + 1 < sizeof player->command) {
            player->command[player->command_length++] = bytes[i];
        }
    }
    return count > 0 || (count < 0 && (errno == EINTR || errno == EAGAIN));
}
