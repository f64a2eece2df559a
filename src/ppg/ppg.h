/* Causal PPG analysis for one patient: pulses, their types and the state of the signal.
 * How the input is cut into calls never changes the output, and only ppg_new allocates. */
#pragma once

#include "base/beat.h"
#include "base/error.h"
#include "ppg/clusters.h"

enum ppg_method { PPG_METHOD_DEFAULT, PPG_METHOD_GIL_2011, PPG_METHOD_GIL_2013, PPG_METHOD_SOLOSENKO };

/* "default", "gil-2011", "gil-2013" or "solosenko". */
const char *ppg_method_name(enum ppg_method method);
bool ppg_method_parse(const char *name, enum ppg_method *method);

enum ppg_state {
    PPG_OFF,       /* samples are missing */
    PPG_READABLE,  /* pulses can be trusted */
    PPG_NOISY,     /* motion, clipping or a gain step */
    PPG_PULSELESS, /* samples arrive and hold no pulse */
};

/* Times are stream seconds (base/beat.h). */
struct ppg_status {
    double t_s;
    enum ppg_state state;
    double since_s;           /* when the state began */
    double last_pulse_s;      /* the newest pulse found, labelled yet or not; -INFINITY before the first */
    double last_good_pulse_s; /* the newest one clean enough to prove that the heart beat */
    bool learning;
    float quality; /* 0 to 1 */
};

/* Beats come in order of time; a status comes about every quarter of a second of input. */
struct ppg_sink {
    void *context;
    void (*beat)(void *context, const struct beat *beat);
    void (*status)(void *context, const struct ppg_status *status);
};

struct ppg;

struct ppg *ppg_new(const struct signal_format *format, enum ppg_method method, const struct ppg_sink *sink,
                    struct error *error);
void ppg_free(struct ppg *ppg);

/* Counts, NAN where missing. */
void ppg_feed(struct ppg *ppg, const float *counts, size_t frames);
/* The input ends, or breaks for an unknown time: labels the waiting pulses. Feeding may go on. */
void ppg_break(struct ppg *ppg);

/* From now on the default method reads `taught`, and ppg_teach adds to it. The caller owns it, so that it outlasts the
 * analyser and can be stored. NULL, as at the start, is no teaching. */
void ppg_use_teaching(struct ppg *ppg, struct beat_clusters *taught);
/* Takes the ECG's beats in order. `due_s` is the stream time at which the beat's pulse was due.
 * Only the last few dozen pulses that have already gone out are learned from, so no beat is ever labelled from its own
 * QRS. BEAT_Q is a beat that the ECG could not read. True if something was learned. It may be called from the sink's
 * `status`. */
bool ppg_teach(struct ppg *ppg, double due_s, enum beat_label label, bool after_gap);

/* Forgets the patient, apart from the teaching that the caller owns. Stream time runs on. */
void ppg_relearn(struct ppg *ppg);
