/* This station's own beds and devices, kept in step with the config and the clock. */
#pragma once

#include "ward/action.h"
#include "ward/faults.h"
#include "ward/place.h"

struct ward {
    uv_loop_t *loop;
    struct outlet *outlet;
    struct faults *faults;
    struct place **places;
    size_t place_count;
    struct device **devices;
    size_t device_count;
};

/* Reads `db` to resume, and does not keep it. */
struct ward *ward_start(uv_loop_t *loop, struct outlet *outlet, struct faults *faults, const struct config *config,
                        sqlite3 *db);
/* Leaves unchanged devices reading and every remaining bed's encounter going. */
void ward_configure(struct ward *ward, const struct config *config);
/* Sends the last results and leaves the encounters open for the next start. */
void ward_stop(struct ward *ward);
/* After the store has stopped. */
void ward_free(struct ward *ward);

/* A few times a second, after the ports have been read. */
void ward_advance(struct ward *ward);

struct place *ward_place_named(const struct ward *ward, const char *name);
struct place *ward_place_of_encounter(const struct ward *ward, int64_t encounter);

/* In actions.c. */
void ward_act(struct ward *ward, const json_t *action, struct action_reply reply);
/* In report.c. */
void ward_write_devices(const struct ward *ward, FILE *out);
void ward_write_metrics(const struct ward *ward, FILE *out);
