/* A bed of the config, wired to its devices, its clock and the bus. */
#pragma once

#include "encounter/bed.h"
#include "ward/wave_tap.h"

struct ward_bed {
    const struct ward_services *services;
    struct bed *bed;
    struct bus_bed *on_bus;
    size_t order;
    int64_t logged_encounter;
    struct device *device[SOURCE_COUNT]; /* one device may give both */
    struct wave_tap tap[SOURCE_COUNT];
    bool on_replay_clock;
    struct {
        double now_s;         /* as far as its samples have come */
        double shift_s;       /* added to its devices' times, once a patient has moved in from a later time */
        double advanced_at_s; /* on the steady clock */
    } replay;
};

/* `replay_start_s` is NAN for a bed on the real clock; else the Unix time at which its clock starts, or 0 for now. */
struct ward_bed *ward_bed_new(const struct ward_services *services, const struct bed_settings *settings,
                              double replay_start_s);
/* After its devices are closed. */
void ward_bed_free(struct ward_bed *ward_bed);
void ward_bed_configure(struct ward_bed *ward_bed, const struct bed_settings *settings);

double ward_bed_now_s(const struct ward_bed *ward_bed);
double ward_bed_unix_s(const struct ward_bed *ward_bed);
/* Hands the samples so far to the store. */
void ward_bed_flush_waves(struct ward_bed *ward_bed);
/* After a move: a replay clock must not be behind the monitor that it has been given. */
void ward_bed_catch_up(struct ward_bed *ward_bed);
