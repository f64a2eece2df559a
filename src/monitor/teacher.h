/* Passes the ECG's beats on to the PPG's analyser, lets what they taught fade, and reports it. Private to src/monitor.
 *
 * The analyser reads the clusters as its samples come, and rhythm reads the bias at the ticks, which lag the samples.
 * So that this lag changes nothing, each of the two is only touched on its reader's side. */
#pragma once

#include "event/teaching.h"

enum { TEACHER_BEATS = 64 };

struct teacher {
    struct teaching teaching;
    int lessons;     /* since the last discard, as far as they need counting */
    double taught_s; /* when the ECG last added to it; -INFINITY if it is not taught */
    double clusters_faded_s, bias_faded_s;

    /* The clusters as they were at one status of the analyser, to be reported when the ticks have reached it. */
    struct {
        struct beat_clusters beats;
        double t_s; /* -INFINITY before the first */
        bool waiting;
    } report;

    /* A beat waits until its pulse is labelled and the transit time has had the benefit of the beats after it. */
    struct waiting_beat {
        double qrs_s;
        double due_s;    /* of its pulse; NAN if the transit time is not known */
        double paired_s; /* when due_s was set */
        enum beat_label label;
        bool after_gap;
    } beats[TEACHER_BEATS];
    unsigned added, paired, given;
    bool skipped; /* the last beat, which the analyser must take for a gap */

    double stream_offset_s; /* the clock less the PPG's stream time */
    double offset_since_s;
};

struct monitor;
struct ppg;

/* At the ticks: each QRS and each status of the PPG, with its time on the clock. */
void teacher_add_qrs(struct teacher *teacher, const struct beat *qrs);
void teacher_advance(struct monitor *monitor, double now_s);

/* From each status of the PPG's analyser, with that status's time on both scales. */
void teacher_teach(struct teacher *teacher, struct ppg *ppg, double stream_s, double clock_s);

/* As it stands now. Its `age_s` is NAN if the oximeter is not taught. */
struct teaching_event teacher_latest(const struct monitor *monitor);
/* Emits that, if the oximeter is taught. */
void report_teaching(struct monitor *monitor);
