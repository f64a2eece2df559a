/* Every emergency, at every moment, on every kind of bed. In each cell the right alert must come within 10 s of
 * readable signal, plus its configured delay, stay while its cause lasts, and end when the patient recovers. */
#include "base/array.h"
#include "base/text.h"
#include "support/bedside.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>

static const double ALLOWED_S = 10, STEP_S = 0.25, HANDOVER_S = 2;
/* A simulated emergency lasts this long, and its alert must end this soon after it. */
static const double SIMULATED_S = 72, RECOVERY_S = 32;

/* The alert that a bed must give. */
struct response {
    const char *kind; /* NULL if this bed cannot see the emergency */
    enum priority priority;
    double delay_s; /* in the `icu` profile */
};
#define ASYSTOLE                     \
    {                                \
        "asystole", PRIORITY_HIGH, 0 \
    }
#define VF                     \
    {                          \
        "vf", PRIORITY_HIGH, 0 \
    }
#define VT                     \
    {                          \
        "vt", PRIORITY_HIGH, 0 \
    }
#define SLOW_VT                  \
    {                            \
        "vt", PRIORITY_MEDIUM, 0 \
    } /* and high once it has been, which is checked for every alert */
#define SLOW                              \
    {                                     \
        "extreme-brady", PRIORITY_HIGH, 0 \
    }
#define FAST                              \
    {                                     \
        "extreme-tachy", PRIORITY_HIGH, 0 \
    }
#define NO_PULSE                          \
    {                                     \
        "pulse-lost", PRIORITY_MEDIUM, 10 \
    }
#define DESATURATION                      \
    {                                     \
        "desaturation", PRIORITY_HIGH, 10 \
    }
#define NOTHING               \
    {                         \
        NULL, PRIORITY_LOW, 0 \
    }
static const double PULSE_LOST_HIGH_S = 45;

static const struct emergency {
    const char *name;
    const char *episode, *value;
    struct response from_ecg, from_oximeter;
    double averaging_s; /* until an oximeter's own numbers show it */
    double interval_s;  /* of a rhythm so slow that three of them take most of the time allowed */
    /* A real ECG in place of the simulated one. The episode then gives only the pulse. */
    const char *record;
    double record_from_s, record_s;
} EMERGENCIES[] = {
    {"asystole", "asystole", "", ASYSTOLE, NO_PULSE, 0, 0, NULL, 0, 0},
    {"P waves only", "p-waves", "", ASYSTOLE, NO_PULSE, 0, 0, NULL, 0, 0},
    {"spikes only", "no-capture", "", ASYSTOLE, NO_PULSE, 0, 0, NULL, 0, 0},
    {"VF", "vf", "", VF, NO_PULSE, 0, 0, NULL, 0, 0},
    {"slow VT", "vt", ":112", SLOW_VT, NOTHING, 0, 0, NULL, 0, 0},
    {"fast VT", "vt", ":205", VT, FAST, 0, 0, NULL, 0, 0},
    {"extreme bradycardia", "brady", ":30", SLOW, SLOW, 10, 2, NULL, 0, 0},
    {"no pulse", "pea", "", NOTHING, NO_PULSE, 0, 0, NULL, 0, 0},
    {"desaturation", "desaturation", ":55", NOTHING, DESATURATION, 0, 0, NULL, 0, 0},
    {"real asystole", "asystole", "", ASYSTOLE, NO_PULSE, 0, 0, "paired/a443l", 286, 43},
    {"real coarse VF", "vf", "", VF, NO_PULSE, 0, 0, "lethal/cu01", 240, 45},
    {"real fine VF", "vf", "", VF, NO_PULSE, 0, 0, "lethal/422", 1600, 45},
    {"real VT at 137", "asystole", "", VT, NO_PULSE, 0, 0, "lethal/611", 1300, 45},
    {"real VT at 230", "asystole", "", VT, NO_PULSE, 0, 0, "lethal/428", 1926, 34},
    {"real bradycardia", "brady", ":33", SLOW, SLOW, 0, 1.7, "alarms/a654s", 2, 45},
};

static const struct bed_kind {
    const char *words;
    bool ecg, oximeter, numbers_only;
    double lost_share; /* of the bytes, on a bad line */
} BEDS[] = {
    {"ecg=p2", true, false, false, 0.02},
    /* Calibrated. Its frames are twice as long as a p2's, so both lose three in ten. */
    {"ecg=cyton", true, false, false, 0.01},
    {"ppg=contec-v7", false, true, false, 0.02},
    {"ppg=masimo-ascii", false, true, true, 0.02},
    {"ecg=p2 ppg=nonin-7", true, true, false, 0.02},
};

static void restart(struct bedside *bedside, double until_s)
{
    bedside_restart(bedside, until_s);
}

static void reload(struct bedside *bedside, double until_s)
{
    (void)until_s;
    bedside_reload(bedside);
}

static void admit(struct bedside *bedside, double until_s)
{
    (void)until_s;
    bedside_admit(bedside);
}

static void move(struct bedside *bedside, double until_s)
{
    (void)until_s;
    bedside_move(bedside);
}

static void relearn(struct bedside *bedside, double until_s)
{
    (void)until_s;
    monitor_relearn(bedside_monitor(bedside));
}

static const char LOSE_BYTES[] = "lose_bytes=";

/* What happens to the monitor. Each is tried with the emergency beginning at each of the onsets. */
static const struct disturbance {
    const char *name;
    const char *words;   /* for the whole scenario */
    const char *episode; /* or for its time */
    void (*act)(struct bedside *bedside, double until_s);
    double at_s, lasts_s;
    int onset_count;
    double onsets_s[3];
} DISTURBANCES[] = {
    {"the start and learning", "", NULL, NULL, 0, 0, 3, {0, 3, 25}},
    {"lost bytes", LOSE_BYTES, NULL, NULL, 0, 0, 2, {0, 25}},
    {"an outage", "", "unplug", NULL, 25, 12, 3, {8, 23, 30}},
    {"a long outage", "", "unplug", NULL, 15, 40, 1, {45}},
    {"sensors off for 2 s", "", "sensor-off", NULL, 25, 2, 3, {8, 19, 26}},
    /* Only arrival times show that the daemon stood still. */
    {"a freeze", "clock=live", NULL, bedside_freeze, 25, 12, 3, {8, 23, 30}},
    {"a long freeze", "clock=live", NULL, bedside_freeze, 15, 60, 1, {65}},
    {"a restart", "", NULL, restart, 25, 8, 3, {8, 23, 30}},
    {"a reload", "", NULL, reload, 25, 0, 3, {8, 23, 27}},
    {"an admit", "", NULL, admit, 25, 0, 3, {8, 23, 27}},
    {"a move", "", NULL, move, 25, 0, 3, {8, 23, 27}},
    {"a relearn", "", NULL, relearn, 25, 0, 3, {8, 23, 27}},
};

struct cell {
    const struct emergency *emergency;
    const struct bed_kind *bed;
    const struct disturbance *disturbance;
    double onset_s, end_s;
    struct response response;
    enum priority reached; /* the alert's highest priority so far */
    bool raised;
};

static const char *record_path(const struct emergency *emergency)
{
    static char path[200];
    snprintf(path, sizeof path, "%s/%s.hea", getenv("HRTD_DATA") ? getenv("HRTD_DATA") : ".", emergency->record);
    return path;
}

static struct bedside *start(const struct cell *cell, int seed)
{
    const struct emergency *emergency = cell->emergency;
    const struct disturbance *disturbance = cell->disturbance;
    char words[512] = "";
    text_append(words, sizeof words, "%s", disturbance->words);
    if (disturbance->words == LOSE_BYTES)
        text_append(words, sizeof words, "%g", cell->bed->lost_share);
    text_append(words, sizeof words, " %s seed=%d heart_rate=%d %s@%g+%g%s", cell->bed->words, seed, 60 + seed % 30,
                emergency->episode, cell->onset_s, cell->end_s - cell->onset_s, emergency->value);
    if (disturbance->episode)
        text_append(words, sizeof words, " %s@%g+%g", disturbance->episode, disturbance->at_s, disturbance->lasts_s);
    if (emergency->record)
        text_append(words, sizeof words, " record=%s record_at=%g record_from=%g", record_path(emergency),
                    cell->onset_s, emergency->record_from_s);
    return bedside_start(words);
}

/* When an alert with this delay is due. A disturbance that comes before then starts the wait again. */
static double deadline_s(const struct cell *cell, double delay_s)
{
    const struct disturbance *disturbance = cell->disturbance;
    /* A pulse wave cannot be read through lost bytes, which leaves the oximeter's own numbers. */
    bool by_numbers = cell->bed->numbers_only || (!cell->bed->ecg && disturbance->words == LOSE_BYTES);
    double shown_s = cell->onset_s + (by_numbers ? cell->emergency->averaging_s : 0);
    if (disturbance->at_s < shown_s + ALLOWED_S + delay_s)
        shown_s = fmax(shown_s, disturbance->at_s + disturbance->lasts_s);
    /* A hole in the ECG spoils one interval, and a pulse wave's first pulse only shows which way is up. */
    if (!by_numbers && (!cell->bed->ecg || disturbance->words == LOSE_BYTES))
        shown_s += cell->emergency->interval_s;
    return shown_s + ALLOWED_S + delay_s;
}

static const struct alert *active_alert(const struct bedside *bedside, const char *kind)
{
    const struct alert *alert = alerts_open(monitor_alerts(bedside_monitor(bedside)), condition_find(kind, -1));
    return alert && alert_is_active(alert) ? alert : NULL;
}

/* An ECG diagnosis other than the right one, which would hide it or mislead. VF may begin as VT, and hides that. */
static bool is_misnamed(const struct cell *cell, const struct bedside *bedside)
{
    static const char *const DIAGNOSES[] = {"asystole", "vf", "vt"};
    for (size_t i = 0; i < COUNT_OF(DIAGNOSES); i++) {
        const struct alert *alert = active_alert(bedside, DIAGNOSES[i]);
        if (alert && !alert->hidden && strcmp(DIAGNOSES[i], cell->response.kind) != 0)
            return true;
    }
    return false;
}

/* What is wrong at this moment of the emergency, or NULL. */
static const char *fault_now(struct cell *cell, const struct bedside *bedside)
{
    const struct alert *alert = active_alert(bedside, cell->response.kind);
    bool due = bedside->now_s >= deadline_s(cell, cell->response.delay_s);
    /* An admit ends the last patient's alert, and the new patient's must follow at once. */
    bool handing_over = cell->disturbance->act == admit && bedside->now_s > cell->disturbance->at_s &&
                        bedside->now_s < cell->disturbance->at_s + HANDOVER_S;
    if (!alert && handing_over)
        return NULL;
    if (!alert)
        return cell->raised ? "it was dropped" : due ? "it was missed" : NULL;
    if (bedside->now_s < cell->onset_s)
        return "it came before its cause";
    if (alert->priority < cell->reached)
        return "its priority fell";
    cell->raised = true;
    cell->reached = alert->priority;
    bool must_be_high =
        alert->condition == CONDITION_PULSE_LOST && bedside->now_s >= deadline_s(cell, PULSE_LOST_HIGH_S);
    if (due && alert->priority < (must_be_high ? PRIORITY_HIGH : cell->response.priority))
        return "its priority is too low";
    return due && (alert->hidden || is_misnamed(cell, bedside)) ? "it is hidden or misnamed" : NULL;
}

static const char *play(struct cell *cell, struct bedside *bedside)
{
    const struct disturbance *disturbance = cell->disturbance;
    while (bedside->now_s < cell->end_s) {
        if (disturbance->act && bedside->now_s == disturbance->at_s)
            disturbance->act(bedside, disturbance->at_s + disturbance->lasts_s);
        bedside_run(bedside, bedside->now_s + STEP_S);
        const char *fault = fault_now(cell, bedside);
        if (fault)
            return fault;
    }
    if (!cell->raised)
        return "the cell ended before it was due";
    if (cell->emergency->record)
        return NULL;
    while (active_alert(bedside, cell->response.kind) && bedside->now_s < cell->end_s + RECOVERY_S)
        bedside_run(bedside, bedside->now_s + 1);
    return active_alert(bedside, cell->response.kind) ? "it outlasted the recovery" : NULL;
}

static bool holds(struct cell *cell, int seed)
{
    struct bedside *bedside = start(cell, seed);
    const char *fault = play(cell, bedside);
    if (fault)
        print_error("%s from %g s, with %s: %s at %.2f s: %s (%s; raised: %s)\n", cell->emergency->name, cell->onset_s,
                    cell->disturbance->name, cell->response.kind, bedside->now_s, fault, bedside->words,
                    bedside_kinds(bedside, PRIORITY_MEDIUM));
    return !fault;
}

static struct response response_of(const struct emergency *emergency, const struct bed_kind *bed)
{
    if (bed->ecg && emergency->from_ecg.kind)
        return emergency->from_ecg;
    return bed->oximeter && !emergency->record ? emergency->from_oximeter : (struct response)NOTHING;
}

static void is_reported_at_every_moment_on_every_bed(void **state)
{
    const struct emergency *emergency = *state;
    if (emergency->record)
        require_recording(record_path(emergency));
    int cells = 0, failures = 0, first_seed = 100 * (int)(emergency - EMERGENCIES);
    for (const struct bed_kind *bed = BEDS; bed < BEDS + COUNT_OF(BEDS); bed++) {
        struct response response = response_of(emergency, bed);
        for (size_t i = 0; response.kind && i < COUNT_OF(DISTURBANCES); i++) {
            for (int k = 0; k < DISTURBANCES[i].onset_count; k++) {
                double onset_s = DISTURBANCES[i].onsets_s[k];
                double end_s = onset_s + (emergency->record ? emergency->record_s : SIMULATED_S);
                struct cell cell = {emergency, bed, &DISTURBANCES[i], onset_s, end_s, response, PRIORITY_LOW, false};
                failures += !holds(&cell, first_seed + ++cells);
            }
        }
    }
    print_message("%d cells\n", cells);
    assert_int_not_equal(cells, 0);
    assert_int_equal(failures, 0);
}

int main(void)
{
    struct CMUnitTest tests[COUNT_OF(EMERGENCIES)];
    for (size_t i = 0; i < COUNT_OF(EMERGENCIES); i++)
        tests[i] = (struct CMUnitTest){.name = EMERGENCIES[i].name,
                                       .test_func = is_reported_at_every_moment_on_every_bed,
                                       .initial_state = (void *)&EMERGENCIES[i]};
    return cmocka_run_group_tests(tests, NULL, bedside_teardown);
}
