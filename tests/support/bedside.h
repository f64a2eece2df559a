/* A simulated patient wired to a bed through real device protocols, and a log of what the bed emits. */
#pragma once

#include "bed/event.h"
#include "device/intake.h"
#include "sim/transmitter.h"

enum { BEDSIDE_ALERTS = 512 };

struct logged_alert {
    double t_s;
    enum alert_change change;
    struct alert alert;
};

struct bedside {
    struct bed *bed;
    struct scenario scenario;
    struct alarm_limits limits;
    struct bedside_device {
        struct device_settings settings;
        struct transmitter transmitter;
        struct intake *intake;
    } devices[SOURCE_COUNT];
    double now_s;
    double burst_s;
    bool ppg_first;

    int64_t ids;
    int alert_count;
    struct logged_alert alerts[BEDSIDE_ALERTS];
    struct numbers numbers;
    struct totals totals;
    struct gap gap;
    int beats, patients;
    double patient_came_s;
    uint64_t digests[SOURCE_COUNT + 1]; /* of each source's beats, and of the alerts */
    json_t *stored;                     /* what a store would hand back after a restart */
};

/* Words as for `hrtd simulate`: "ecg=p2 ppg=nonin-7 profile=icu heart_rate=70 vt@30+10". Only named devices are there.
 * It lasts until the next call, or bedside_teardown. */
struct bedside *bedside_start(const char *words);
int bedside_teardown(void **state);
void bedside_run(struct bedside *bedside, double until_s);
/* bedside_start and bedside_run. */
struct bedside *bedside_play(const char *words, double until_s);
/* Replaces the bed as a restart of the daemon would, with nothing watched until `until_s`. */
void bedside_restart(struct bedside *bedside, double until_s);

/* The first such event, or NULL. */
const struct logged_alert *bedside_find(const struct bedside *bedside, const char *kind, enum alert_change change);
/* NAN if it never happened. */
double bedside_when(const struct bedside *bedside, const char *kind, enum alert_change change);
/* The latest alert of this kind as it now stands. Fails the test if there is none. */
const struct alert *bedside_alert(const struct bedside *bedside, const char *kind);
/* The kinds that ever had this priority or a higher one, in order of first appearance, with spaces between. */
const char *bedside_kinds(const struct bedside *bedside, enum priority least);

#define assert_raised(bedside, kind, from_s, to_s) \
    assert_near(bedside_when(bedside, kind, ALERT_RAISED), ((from_s) + (to_s)) / 2.0, ((to_s) - (from_s)) / 2.0)
#define assert_never(bedside, kind) assert_null(bedside_find(bedside, kind, ALERT_RAISED))
#define assert_says(bedside, kind, words) assert_non_null(strstr(bedside_alert(bedside, kind)->reason, words))
