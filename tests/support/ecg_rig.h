/* A made-up ECG with known beats, and what the analyser says of it. */
#pragma once

#include "ecg/ecg.h"

enum { ECG_RIG_BEATS = 1024, ECG_RIG_STATUSES = 2048 };

struct ecg_rig {
    struct signal_format format;
    size_t frames, fed;
    float *counts;
    float view[SIGNAL_MAX_CHANNELS]; /* each lead's angle to the heart, in radians; may change between drawings */
    uint32_t seed;
    struct ecg *ecg;

    struct beat drawn[ECG_RIG_BEATS], found[ECG_RIG_BEATS];
    double labelled_s[ECG_RIG_BEATS]; /* how far the input had come when each was found; exact for single frames */
    struct ecg_status status[ECG_RIG_STATUSES];
    int drawn_count, found_count, status_count;
};

/* Starts as a flat line with an amplifier's hiss. */
struct ecg_rig *ecg_rig_new(double rate_hz, int leads, double duration_s);
void ecg_rig_free(struct ecg_rig *rig);

/* Repeats a pattern of beats: N normal, B with bundle branch block, S atrial, V and W two shapes of VPB, T a beat of
 * ventricular tachycardia, P paced, F paced and fused with a VPB, A conducted in AF, R the same with aberrancy. The
 * first is at `from_s`; returns when the next would be. */
double ecg_rig_draw(struct ecg_rig *rig, const char *pattern, double interval_s, double from_s, double to_s);

/* A stretch of one lead, or of all for a lead of -1. */
struct ecg_span {
    int lead;
    double from_s, to_s;
};
void ecg_rig_add_sine(struct ecg_rig *rig, struct ecg_span span, double hz, double mv);
void ecg_rig_add_noise(struct ecg_rig *rig, struct ecg_span span, double rms_mv);
/* NAN loses the samples. */
void ecg_rig_scale(struct ecg_rig *rig, struct ecg_span span, float factor);

void ecg_rig_feed(struct ecg_rig *rig, double to_s, size_t chunk_frames);
/* Feeds the rest and ends the input. */
void ecg_rig_finish(struct ecg_rig *rig);

/* Asserts that the beats found between two times are those drawn, with their labels. */
void ecg_rig_expect_beats(const struct ecg_rig *rig, double from_s, double to_s);
void ecg_rig_expect_state(const struct ecg_rig *rig, enum ecg_state state, double from_s, double to_s);
int ecg_rig_count(const struct ecg_rig *rig, enum beat_label label, double from_s, double to_s);
const struct ecg_status *ecg_rig_status_at(const struct ecg_rig *rig, double t_s);
