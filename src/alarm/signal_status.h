/* What the alarms know of one source: its state, its device's numbers and its recent beats.
 * Times are on the bed's clock. */
#pragma once

#include "base/beat.h"
#include "ecg/ecg.h"

#include <stdint.h>

enum signal_state {
    SIGNAL_NONE,     /* the bed has no such source */
    SIGNAL_STARTING, /* nothing is known yet */
    SIGNAL_GOOD,
    SIGNAL_POOR,
    SIGNAL_FLAT, /* no beat or pulse; also an oximeter that is searching */
    SIGNAL_FIBRILLATION,
    SIGNAL_MISSING, /* samples are missing, and the device does not say why */
    SIGNAL_OFF,     /* the device says that the sensor is off */
    SIGNAL_LOST,    /* nothing comes from the device */
};

/* An analyser's status, for either source. */
struct wave_status {
    double t_s;
    enum signal_state state;
    double since_s;
    double searched_s;       /* every beat before this has been found */
    double last_beat_s;      /* labelled yet or not */
    double last_good_beat_s; /* clean enough to prove that the heart beat */
    double last_loss_s;      /* of samples */
    double lost_s;           /* in all */
    float quality;
    bool learning;
    /* ECG only, as in struct ecg_status: */
    bool wide_and_fast;
    float monomorphic_bpm; /* 0 unless the complexes of a regular tachycardia run into each other */
    double last_false_qrs_s;
    struct ecg_morphology morphology;
};

struct recent_beat {
    double t_s;
    float interval_s; /* since the last beat that was seen; NAN after a gap and for a VPB without a pulse */
    float amplitude;
    float ventricular_share; /* of a premature beat, the chance that it is ventricular */
    char label;              /* enum beat_label */
    bool kind_in_doubt;
    bool paced;
    bool distinct; /* it is surely a beat, whatever its class */
    bool after_gap;
    bool pulseless;
};

/* Fifteen seconds at 250 a minute. */
enum { RECENT_BEATS = 64, FOUND_BEATS = 6 };

struct signal_status {
    enum source source;
    bool has_wave; /* false for an oximeter that gives numbers only */
    bool is_beat_list;
    bool lost;
    char lost_cause[200];
    double heard_s;   /* the newest sample or reading */
    double present_s; /* samples have come since then, but for brief losses */
    struct wave_status wave;
    struct device_reading reading;
    struct recent_beat beats[RECENT_BEATS];
    int64_t beat_count;
    int64_t evaluated_count; /* beats that the alarms have already looked at */
    double last_timed_s;     /* the newest beat that an interval may start from, or NAN */
    float beat_rate_bpm;
    double found_s[FOUND_BEATS]; /* the newest beats, labelled yet or not, newest first */
    double long_interval_s;      /* the longest of the intervals between them */
    double silence_from_s;       /* the last beat, moved later for the samples that have been lost since */
    bool contradicted;           /* the pulse shows that the ECG's tachycardia is an artefact */

    /* Set by signal_status_update. */
    enum signal_state state;
    double since_s;
    double doubt_s; /* beats up to this time may have been missed or invented */
    float rate_bpm; /* NAN unless it is known now */
    float spo2_percent;
    float perfusion_percent;
};

void signal_status_init(struct signal_status *signal, enum source source, bool has_wave, double now_s);
void signal_add_beat(struct signal_status *signal, const struct beat *beat);
void signal_add_wave_status(struct signal_status *signal, const struct wave_status *status);
void signal_status_update(struct signal_status *signal, double now_s);

static inline bool recent_beat_is_unreadable(const struct recent_beat *beat)
{
    return beat->label == BEAT_Q && !beat->paced;
}

/* How long the wave has been seen to hold no beat. */
static inline double signal_silence_s(const struct signal_status *signal)
{
    return signal->wave.searched_s - signal->silence_from_s;
}

static inline int signal_beat_count(const struct signal_status *signal)
{
    return signal->beat_count < RECENT_BEATS ? (int)signal->beat_count : RECENT_BEATS;
}

/* Age 0 is the newest beat. */
static inline const struct recent_beat *signal_beat(const struct signal_status *signal, int age)
{
    return &signal->beats[(uint64_t)(signal->beat_count - 1 - age) % RECENT_BEATS];
}

/* How many of the newest beats the alarms have yet to look at. */
static inline int signal_new_beats(const struct signal_status *signal)
{
    return (int)(signal->beat_count - signal->evaluated_count);
}

static inline bool signal_is_labelled_to(const struct signal_status *signal, double t_s)
{
    return signal->beat_count && signal_beat(signal, 0)->t_s >= t_s;
}

/* Samples arrive from a sensor that is on the patient, as far as anyone can tell. */
static inline bool signal_is_connected(const struct signal_status *signal)
{
    return signal->state >= SIGNAL_GOOD && signal->state <= SIGNAL_FIBRILLATION;
}
