/* Causal ECG analysis for one patient: QRS detection, beat classes and the state of the signal.
 * How the input is cut into calls never changes the output, and only ecg_new allocates. */
#pragma once

#include <stdint.h>

#include "base/beat.h"
#include "base/error.h"

enum { ECG_MIN_RATE_HZ = 100, ECG_MAX_RATE_HZ = 2000 };
enum { ECG_WAVE_HZ = 125, ECG_WAVE_STEPS = 256 };

/* A QRS still shows around a hole of up to this length, so such a hole is mended and is no gap. */
static const double ECG_MENDED_HOLE_S = 0.04;

/* Above this rate even a regular wave is ventricular flutter, which is treated as fibrillation. */
static const float ECG_FASTEST_VT_BPM = 250;

enum ecg_state {
    ECG_OFF,          /* samples are missing on every lead */
    ECG_READABLE,     /* beats can be trusted, also while their classes are still being learned */
    ECG_NOISY,        /* beats may be missed or invented */
    ECG_FLAT,         /* samples arrive and hold no QRS */
    ECG_FIBRILLATION, /* ventricular flutter or fibrillation */
    ECG_MONOMORPHIC,  /* a regular ventricular tachycardia whose complexes run into each other; beats may be missed */
};

/* What the shapes of the latest beats say, apart from their labels. */
struct ecg_morphology {
    bool narrow;           /* they were conducted the usual way */
    bool has_normal;       /* false if all that was seen of this patient is a wide, fast rhythm */
    double normal_since_s; /* since when the latest beat's shape has been the normal one; INFINITY if it is not */
    double changed_s;      /* the latest of several beats in a row that were unlike the dominant shape */
};

/* Times are stream seconds (base/beat.h). */
struct ecg_status {
    double t_s;
    enum ecg_state state;
    double since_s;          /* when the state began */
    double last_qrs_s;       /* the newest QRS found, labelled yet or not; -INFINITY before the first */
    double last_false_qrs_s; /* the newest lone P wave or pacing spike */
    double last_gap_s;       /* the end of the newest hole that could have hidden a QRS */
    double gaps_s;           /* such holes in all, not counting breaks */
    double searched_s;       /* every QRS before this has been found; it trails t_s by 0.4 to 1.1 s */
    bool learning;
    bool wide_tachycardia; /* fast wide complexes now, other than a shape that was usual at a slower rate */
    float monomorphic_bpm; /* the rate in that state; else 0 */
    struct ecg_morphology morphology;
    float quality;                           /* 0 to 1 */
    float lead_quality[SIGNAL_MAX_CHANNELS]; /* NAN for a lead that is off */
    /* Each lead in millivolts at ECG_WAVE_HZ, free of mains and wander: one past the newest step, with ECG_WAVE_STEPS
     * before it. NULL for a lead that is off. Borrowed until return. */
    const float *wave_end[SIGNAL_MAX_CHANNELS];
    int64_t wave_end_step; /* steps since the stream began */
};

/* Beats come in order of time; a status comes about every quarter of a second of input. */
struct ecg_sink {
    void *context;
    void (*beat)(void *context, const struct beat *beat);
    void (*status)(void *context, const struct ecg_status *status);
};

struct ecg;

struct ecg *ecg_new(const struct signal_format *format, const struct ecg_sink *sink, struct error *error);
void ecg_free(struct ecg *ecg);

/* Interleaved counts, NAN where missing. */
void ecg_feed(struct ecg *ecg, const float *counts, size_t frames);
/* The input ends, or breaks for an unknown time: labels the waiting beats and gives a status. Feeding may go on. */
void ecg_break(struct ecg *ecg);
/* Starts afresh at another sample rate, with stream time at 0. The rate must be within the bounds above. */
void ecg_restart(struct ecg *ecg, double rate_hz);
/* Forgets the patient. Stream time runs on. */
void ecg_relearn(struct ecg *ecg);
