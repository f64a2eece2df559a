/* The inside of a bed. Private to src/encounter. */
#pragma once

#include "encounter/bed.h"

/* An unanswered alert whose encounter has ended. It stays in the bed where it was last shown. */
struct held_alert {
    struct held_alert *next;
    struct alert alert;
    int64_t treatment; /* of its owner */
    double waiting_since_s;
};

/* An encounter that was open over a restart, when the wall clock may have been wrong. */
struct restart {
    bool happened;
    double at_s;
    double last_signal_s; /* before it */
    double redated_s;     /* how far the encounter was moved back, since the clock was behind its end; 0 or less */
    struct totals totals; /* before it */
    int64_t first_id;     /* lower than that of every alert and note since */
};

/* The search for what an ECG taught this patient's oximeter earlier. */
struct teaching_search {
    int64_t number; /* of the open request, or 0 */
    bool taken, own_too;
    int64_t inherited_from; /* the encounter whose teaching the monitor already has */
};

/* All that moves with the patient. */
struct occupant {
    struct monitor *monitor;
    struct encounter encounter; /* its id is 0 in standby */
    struct audio_pause audio_pause;
    double first_signal_s, last_signal_s; /* NAN while there has been none */
    bool needs_other_encounters;
    struct teaching_search teaching;
    struct restart restart;
};

struct bed {
    struct bed_sink sink;
    double unix_offset_s;
    char name[CONFIG_NAME_CAPACITY], unit[CONFIG_NAME_CAPACITY], profile_name[CONFIG_NAME_CAPACITY];
    size_t order;
    struct profile_config profile;
    struct bed_source {
        bool present;
        struct signal_format format;
        char lost_cause[200]; /* empty while the device works */
    } sources[SOURCE_COUNT];

    enum bed_state state;
    double state_since_s;
    struct occupant occupant;
    struct earlier_patient expects; /* in standby */
    struct held_alert *held;
    double heartbeat_since_s; /* without a break; NAN while there is none */
    double last_sign_s;
    double ignore_until_s; /* in standby, a heartbeat that was there when it began does not count yet */
};

/* bed.c */
double bed_now_s(const struct bed *bed);
/* With its time on the monitor's clock. */
void bed_emit(const struct bed *bed, struct event event);
void bed_emit_alert(const struct bed *bed, const struct alert *alert, double t_s);
void bed_emit_encounter(const struct bed *bed, const struct encounter *encounter);
void bed_emit_status(const struct bed *bed);
struct alarm_limits bed_limits(const struct bed *bed);
/* Gives the monitor the profile, and the encounter's limits and flags. */
void bed_apply_settings(struct bed *bed);
/* After the monitor has come from another bed. */
void bed_connect_monitor(struct bed *bed);

/* states.c */
void bed_enter(struct bed *bed, enum bed_state state, double now_s);
void bed_follow_sign(void *context, enum patient_sign sign, double now_s);
/* Enters BED_ABSENT if it is time. */
void bed_check_absence(struct bed *bed, double now_s);
/* When the patient left, if they have been absent; else now. */
double bed_last_seen_s(const struct bed *bed);
/* Returns the ended encounter, and leaves the bed without one. The caller begins the next or goes to standby. */
struct encounter bed_end_encounter(struct bed *bed, double end_s, const struct closure *closure);
/* `entered` gives the patient, the flags and `follows`. */
void bed_begin_encounter(struct bed *bed, struct encounter entered, enum bed_state state, double start_s);
void bed_go_to_standby(struct bed *bed, const struct earlier_patient *expects);
/* Whom the next encounter asks about. `announced` says that staff expect the patient back. */
struct earlier_patient bed_patient_to_expect(const struct encounter *ended, bool announced);

/* teaching.c */
void bed_request_teaching(struct bed *bed, bool after_restart);
/* Call it before the change is emitted, so that the store still knows whose teaching is in doubt. */
void bed_check_teaching(struct bed *bed, const struct encounter_change *change);

/* held_alerts.c */
/* Interrupts the alert, and holds it if it stays open. `treatment` is its owner's, and `previous` its mark. */
void held_add(struct bed *bed, struct alert alert, int64_t treatment, bool previous, const struct closure *closure);
/* The same for the monitor's alerts: those of one encounter, or with 0 all. */
void held_take_from_monitor(struct bed *bed, int64_t encounter, int64_t treatment, bool previous,
                            const struct closure *closure);
/* The same for those that are not the open encounter's. */
void held_take_others_from_monitor(struct bed *bed, int64_t their_treatment);
void held_move(struct bed *from, struct bed *to, int64_t treatment);
void held_follow_change(struct bed *bed, const struct encounter_change *change);
/* Marks each as the previous patient's or not, after the bed's treatment or an owner's has changed. */
void held_update_marks(struct bed *bed);
void held_escalate(struct bed *bed, double now_s);
/* Closes the monitor's alerts, and the held ones of one treatment or with 0 of all. */
void bed_close_alerts(struct bed *bed, int64_t treatment, const struct closure *closure);
/* Emits every open alert again, the monitor's and the held ones. */
void bed_restate_alerts(const struct bed *bed);
