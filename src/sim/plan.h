/* The beds to simulate, read from words such as "bed=3 ppg=contec-v7 vpb_per_min=4". */
#pragma once

#include "device/settings.h"
#include "sim/scenario.h"

#include <stdio.h>

enum { PLAN_NAME_CAPACITY = 56 };

struct device_plan {
    bool named;                      /* by ecg= or ppg=, which may say none */
    struct device_settings settings; /* the protocol is NULL without a device */
    char config[384];                /* its lines for a [device] section */
};

struct bed_plan {
    char name[PLAN_NAME_CAPACITY];
    char profile[PLAN_NAME_CAPACITY], unit[PLAN_NAME_CAPACITY];
    char record[1024];
    bool traced;
    struct device_plan devices[SOURCE_COUNT];
    struct scenario scenario;
};

struct plan {
    struct bed_plan common; /* the words before the first bed */
    struct bed_plan *beds;
    size_t bed_count;
};

void plan_init(struct plan *plan);
void plan_free(struct plan *plan);
bool plan_read_word(struct plan *plan, const char *word, struct error *error);
/* Words parted by blanks or lines; # starts a comment. */
bool plan_read_file(struct plan *plan, const char *path, struct error *error);
/* Adds numbered beds until there are `bed_count`, and fills in defaults. With `replay`, every device is put on the
 * replay clock, starting at that Unix time unless it is 0. */
bool plan_finish(struct plan *plan, size_t bed_count, bool replay, double replay_start_s, struct error *error);

/* "ecg-3": the device's name, and that of its link. */
void plan_device_name(const struct bed_plan *bed, enum source source, char *name, size_t capacity);
/* The [bed] and [device] sections for ports in that folder. */
void plan_write_config(const struct plan *plan, const char *folder, FILE *out);
