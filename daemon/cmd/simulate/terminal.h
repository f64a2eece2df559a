/* One simulated device on a pseudo-terminal, reached through a link whose name stays. */
#pragma once

#include "sim/plan.h"
#include "sim/transmitter.h"

enum { TERMINAL_BUFFER = 4096 };

struct terminal {
    struct bed_plan *bed;
    const struct device_settings *settings;
    char name[PLAN_NAME_CAPACITY + 8];
    int folder_fd;
    int fd; /* -1 while unplugged */
    struct transmitter transmitter;
    struct active_episodes active;

    bool has_reader;
    struct device_command start; /* size 0 if it needs none */
    uint8_t heard[sizeof(struct device_command){0}.bytes];
    double streams_until_s;

    bool ended;                /* it has no more to send */
    bool has_backlog;          /* it has more to send now, and waits for room */
    uint64_t written, dropped; /* samples */
    size_t waiting_samples, waiting_bytes;
    uint8_t waiting[TERMINAL_BUFFER];
};

/* Close it even if this fails. With `free_running` it waits for no start command. */
bool terminal_open(struct terminal *terminal, struct bed_plan *bed, enum source source, int folder_fd,
                   bool free_running, struct error *error);
void terminal_close(struct terminal *terminal);

/* Takes poll's `revents`: whether a reader is there, and its commands. `now_s` is real time. */
void terminal_listen(struct terminal *terminal, short events, double now_s);
/* Sends what is due by `due_s` of the scenario, which ends at `end_s`. A device on the replay clock waits for its
 * reader; another sends into the void, as real ones do. */
bool terminal_send(struct terminal *terminal, double due_s, double end_s, double now_s, struct error *error);
/* It has ended, and its reader has taken everything or gone. */
bool terminal_is_done(const struct terminal *terminal);
