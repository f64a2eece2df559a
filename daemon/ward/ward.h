/* This station's own beds and devices, kept in step with the config and the clock. */
#pragma once

#include "ward/action.h"
#include "ward/ward_bed.h"

#include <sys/queue.h>

struct ward {
    struct ward_services services;
    struct ward_bed **beds;
    size_t bed_count;
    struct device **devices;
    size_t device_count;
    bool stopped;
    LIST_HEAD(, pending_action) checking; /* actions that wait for an answer from the store or a central station */
    uint64_t treatment_changes;           /* counts joins and separations */
    double next_results_retry_s;          /* on the steady clock */
    int teaching_look_ups;                /* that are under way */
};

/* Reads `db` to resume, and does not keep it. */
struct ward *ward_start(const struct ward_services *services, const struct config *config, sqlite3 *db);
/* Leaves unchanged devices reading and every remaining bed's encounter going. */
void ward_configure(struct ward *ward, const struct config *config);
/* Sends the last results and leaves the encounters open for the next start. */
void ward_stop(struct ward *ward);
/* After the store has stopped. */
void ward_free(struct ward *ward);

/* A few times a second, after the ports have been read. */
void ward_advance(struct ward *ward);
/* The wall clock has stepped. Changes the timebase too. */
void ward_clock_stepped(struct ward *ward, double step_s);

struct ward_bed *ward_bed_named(const struct ward *ward, const char *name);
struct ward_bed *ward_bed_of_encounter(const struct ward *ward, int64_t encounter);

/* In actions.c. */
void ward_act(struct ward *ward, const json_t *request, struct action_reply reply);
/* Goes on with the actions whose checks have taken too long. */
void ward_hurry_actions(struct ward *ward);
/* In report.c. */
void ward_write_devices(const struct ward *ward, FILE *out);
void ward_write_metrics(const struct ward *ward, FILE *out);
