/* A bed of the config: it stays where it is, with its devices, while patients come, go and move. */
#pragma once

#include "ward/wave_tap.h"

struct device;
struct stay;

struct place {
    struct outlet *outlet;
    struct bus_bed *bed;
    char *unit;
    size_t order;
    struct profile_config profile;
    struct stay *stay;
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
struct place *place_new(struct outlet *outlet, const char *name, double replay_start_s);
/* After its devices are closed. */
void place_free(struct place *place);
void place_configure(struct place *place, const char *unit, size_t order, const struct profile_config *profile);

double place_now_s(const struct place *place);
double place_unix_s(const struct place *place);
void place_flush_waves(struct place *place);
/* Sends its `bed` event. */
void place_announce(const struct place *place);
void place_announce_removal(const struct place *place);
