/* One bed, and the one state machine that decides who is in it. docs/architecture.md has its diagram.
 * It owns the patient monitor, and gives each of the monitor's events its bed, its encounter and its Unix time.
 * It does no I/O. Times without `unix` in their name are on the monitor's clock. */
#pragma once

#include "encounter/encounter.h"
#include "monitor/monitor.h"

enum bed_state {
    BED_STANDBY,    /* no encounter, and no alarms */
    BED_WAITING,    /* an encounter is open, and its patient has yet to be connected */
    BED_MONITORING, /* the patient is there, or was within `new_patient_after_s` */
    BED_ABSENT,     /* the encounter is still open, but the next signal may be anybody's */
};

/* No callback may call back into a bed, other than to read it. */
struct bed_sink {
    void *context;
    void (*event)(void *context, const struct event *event);
    int64_t (*next_id)(void *context); /* for encounters, treatments and alerts alike */
    double (*now_s)(void *context);    /* for what staff do */
};

/* Copied. */
struct bed_settings {
    const char *name;
    const char *unit; /* may be NULL */
    size_t order;
    const struct profile_config *profile;
    const struct age_model *age_model; /* may be NULL */
};

struct bed;

/* In standby, and silent until the first admit, restore or configure. NULL if memory ran out.
 * `unix_offset_s` is Unix time less the monitor's clock. */
struct bed *bed_new(const struct bed_settings *settings, const struct bed_sink *sink, double unix_offset_s);
void bed_free(struct bed *bed);
/* After a reload. A new name is taken for another spelling of the same bed. */
void bed_configure(struct bed *bed, const struct bed_settings *settings);
/* The bed leaves the config: its encounter ends and its alerts close. */
void bed_remove(struct bed *bed);
/* The daemon stops: emits the last results, and leaves the encounter open for the next start. */
void bed_stop(struct bed *bed);

const char *bed_name(const struct bed *bed);
enum bed_state bed_state(const struct bed *bed);
/* NULL in standby. */
const struct encounter *bed_encounter(const struct bed *bed);
/* The encounter that samples belong to now, or 0. */
int64_t bed_recording_encounter(const struct bed *bed);
const struct profile_config *bed_profile(const struct bed *bed);
/* For samples and the passing of time. A move changes it, so do not keep it. */
struct monitor *bed_monitor(const struct bed *bed);

/* The bed's devices, which stay when a patient moves. False if the signal cannot be analysed; its alert says why. */
bool bed_attach(struct bed *bed, const struct signal_format *format, struct error *error);
void bed_detach(struct bed *bed, enum source source);
/* As monitor_device_lost. */
void bed_device_lost(struct bed *bed, enum source source, const char *cause);

/* What staff do. `user` is their name. */

/* Ends the open encounter, if any, and starts one. `user` is NULL when a bed starts by itself. */
void bed_admit(struct bed *bed, const struct patient *patient, struct patient_flags flags, const char *user);
void bed_discharge(struct bed *bed, const char *user);
/* As a discharge, but the next encounter asks whether the patient has come back. */
void bed_standby(struct bed *bed, const char *user);
/* False if no such alert is open here. */
bool bed_acknowledge(struct bed *bed, int64_t alert_id, const char *user);
/* These need an open encounter. False if the limits contradict each other. */
bool bed_set_limits(struct bed *bed, const struct own_limits *limits, struct contradiction *contradiction);
void bed_pause_audio(struct bed *bed, const char *user, double unix_s);
void bed_resume_audio(struct bed *bed);
/* Ends a pause whose time is up. A replay must not shorten a pause, so this takes the real time. */
void bed_expire_audio_pause(struct bed *bed, double unix_s);

/* As monitor_relearn. The teaching that is stored with the patient is discarded too. */
bool bed_relearn(struct bed *bed);

/* Staff have changed the identity of an encounter: this bed's own, or any other. Tell every bed. */
void bed_encounter_changed(struct bed *bed, const struct encounter_change *change);
/* The treatment has gained or lost an encounter, so the results of the others must be loaded and handed over. */
bool bed_needs_other_encounters(const struct bed *bed);
void bed_set_other_encounters(struct bed *bed, const struct stored_results *results);

/* A bed asks for its patient's stored teaching when it learns who that is. */
struct teaching_request {
    int64_t number; /* an answer to an earlier request is ignored, since the patient may have changed */
    int64_t encounter;
    bool own_too; /* what this very encounter has stored, as after a restart */
};
struct stored_teaching {
    int64_t encounter; /* 0 if there is none */
    double t_s;        /* Unix time */
    struct teaching_event teaching;
};
/* True once for each request, and again after an answer of NULL, which says that the store could not be read. */
bool bed_take_teaching_request(struct bed *bed, struct teaching_request *request);
void bed_answer_teaching_request(struct bed *bed, const struct teaching_request *request,
                                 const struct stored_teaching *found);

/* What a move finds in its target. */
enum move_target {
    TARGET_FREE,
    TARGET_NAMED,         /* a move must be refused */
    TARGET_EXPECTS,       /* somebody may come back to it */
    TARGET_SOMEBODY_ELSE, /* an unnamed patient, whose heart was seen at the same time as the moving one's */
    TARGET_LIKELY_SAME,   /* an unnamed patient, who came once the moving one had left */
};
enum move_target bed_move_target(const struct bed *from, const struct bed *to);
/* Takes the open encounter to the other bed, and leaves this one in standby. With `same_patient`, the target's own
 * encounter joins the treatment, and its analysis and alerts go on without a break. The result is then the
 * change to that encounter, to be spread like any other; else its id is 0. */
struct encounter_change bed_move(struct bed *from, struct bed *to, bool same_patient, const char *user);

/* What was stored of a bed when the daemon stopped. Times are Unix time. */
struct stored_bed {
    struct encounter encounter; /* its id is 0 in standby */
    struct earlier_patient expects;
    double last_signal_s; /* NAN if the encounter has had none */
    struct stored_results own, others;
    struct stored_alert {
        struct alert alert;
        struct encounter owner;
    } * alerts; /* the open ones, oldest first */
    size_t alert_count;
};
/* On a new bed, after its devices are attached. */
void bed_restore(struct bed *bed, const struct stored_bed *stored);
/* The wall clock was found to be wrong, and has stepped. */
void bed_clock_stepped(struct bed *bed, double step_s);
