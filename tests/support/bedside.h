/* A simulated patient wired to a bed through real device protocols, and a log of what the bed emits. */
#pragma once

#include "device/intake.h"
#include "encounter/bed.h"
#include "sim/transmitter.h"

#include <math.h>
#include <string.h>

enum { BEDSIDE_ALERTS = 512 };

struct logged_alert {
    double t_s;
    struct alert alert;
};

struct bedside {
    char words[512];
    struct bed *bed; /* NULL during a restart */
    char bed_name[8];
    struct scenario scenario;
    char ecg_record[256]; /* from "record=", which only the ECG plays */
    struct profile_config profile;
    struct bedside_device {
        struct device_settings settings;
        struct transmitter transmitter;
        struct intake *intake;
        bool unplugged;
        double plugged_s; /* when it last came back */
    } devices[SOURCE_COUNT];
    double now_s;
    double burst_s;
    double phase_s;  /* of the devices against the ticks */
    double origin_s; /* the monitor's clock at the scenario's start; events are dated from that start */
    bool ppg_first;
    bool live_clock;

    int64_t ids, last_encounter;
    int alert_count;
    struct logged_alert alerts[BEDSIDE_ALERTS];
    struct numbers numbers;
    struct totals totals;
    struct gap gap;
    int counts[EVENT_TYPE_COUNT];
    int tachograms;
    int patients; /* whose signal has started an encounter */
    double patient_came_s;
    uint64_t digests[EVENT_ALERT + 1][SOURCE_COUNT]; /* of the events of each type and source, in their order */
};

/* Words as for `hrtd simulate`: "ecg=p2 ppg=nonin-7 profile=icu heart_rate=70 vt@30+10". Only named devices are there.
 * Those after "clock=live" are timed by their arrival. It lasts until the next call, or bedside_teardown. */
struct bedside *bedside_start(const char *words);
int bedside_teardown(void **state);
void bedside_run(struct bedside *bedside, double until_s);
/* bedside_start and bedside_run. */
struct bedside *bedside_play(const char *words, double until_s);
/* One more episode or limit. */
void bedside_add(struct bedside *bedside, const char *word);
/* Replaces the bed as a restart of the daemon would, with nothing watched until `until_s`. */
void bedside_restart(struct bedside *bedside, double until_s);
/* Nothing runs until `until_s`, as after SIGSTOP. Each port keeps its first bytes and loses the rest. */
void bedside_freeze(struct bedside *bedside, double until_s);
/* A new, unnamed patient. */
void bedside_admit(struct bedside *bedside);
/* What staff say of the patient. */
void bedside_set_flags(struct bedside *bedside, struct patient_flags flags);
/* Moves the patient to an empty bed with devices like this one's. */
void bedside_move(struct bedside *bedside);
/* A reload that opens the devices anew. */
void bedside_reload(struct bedside *bedside);
/* The question of whether this is the same patient. */
void bedside_answer(struct bedside *bedside, enum answer same_patient);

static inline struct monitor *bedside_monitor(const struct bedside *bedside)
{
    return bed_monitor(bedside->bed);
}

/* The first such event, or NULL. */
const struct logged_alert *bedside_find(const struct bedside *bedside, const char *kind, enum alert_change change);
/* NAN if it never happened. */
double bedside_when(const struct bedside *bedside, const char *kind, enum alert_change change);
/* The latest alert of this kind as it now stands. Fails the test if there is none. */
const struct alert *bedside_alert(const struct bedside *bedside, const char *kind);
/* The kinds that ever had this priority or a higher one, in order of first appearance, with spaces between. */
const char *bedside_kinds(const struct bedside *bedside, enum priority least);

/* Fails the test, with the scenario and its alerts. */
void bedside_fail(const struct bedside *bedside, const char *words, const char *file, int line);

static inline void bedside_check(const struct bedside *bedside, bool ok, const char *words, const char *file, int line)
{
    if (!ok)
        bedside_fail(bedside, words, file, line);
}

#define assert_bedside(bedside, claim) bedside_check(bedside, claim, "not " #claim, __FILE__, __LINE__)
#define assert_happened(bedside, kind, change, from_s, to_s) \
    assert_bedside(bedside, fabs(2 * bedside_when(bedside, kind, change) - (from_s) - (to_s)) <= (to_s) - (from_s))
#define assert_raised(bedside, kind, from_s, to_s) assert_happened(bedside, kind, ALERT_RAISED, from_s, to_s)
#define assert_never(bedside, kind) assert_bedside(bedside, !bedside_find(bedside, kind, ALERT_RAISED))
#define assert_says(bedside, kind, words) assert_bedside(bedside, strstr(bedside_alert(bedside, kind)->reason, words))
/* No alert had this priority or a higher one. */
#define assert_quiet(bedside, least) assert_bedside(bedside, !*bedside_kinds(bedside, least))
