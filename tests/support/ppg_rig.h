/* A made-up PPG with known beats, and what the analyser says of it. No model was fitted to these waves. */
#pragma once

#include <stdint.h>

#include "ppg/ppg.h"

enum { PPG_RIG_BEATS = 1024, PPG_RIG_STATUSES = 1024 };

struct ppg_rig {
    struct signal_format format;
    enum ppg_method method;
    float height;   /* of a normal pulse, in counts; may change between drawings, as may the next */
    float dicrotic; /* the second wave, as a share of the height */
    size_t frames, fed;
    float *counts; /* rounded and clipped to the format's range as they are fed */
    uint32_t seed;
    struct ppg *ppg;

    struct beat drawn[PPG_RIG_BEATS], found[PPG_RIG_BEATS];
    double labelled_s[PPG_RIG_BEATS]; /* how far the input had come when each was found; exact for single frames */
    struct ppg_status status[PPG_RIG_STATUSES];
    int drawn_count, found_count, status_count;
};

/* Starts as a flat line at zero. */
struct ppg_rig *ppg_rig_new(double rate_hz, double duration_s);
void ppg_rig_free(struct ppg_rig *rig);

/* Repeats a pattern of beats: N normal, V a VPB, v one with a very small pulse, 0 one with none, S atrial, F a beat of
 * fibrillation. The first is at `from_s`; returns when the next would be. */
double ppg_rig_draw(struct ppg_rig *rig, const char *pattern, double interval_s, double from_s, double to_s);

struct ppg_span {
    double from_s, to_s;
};
/* Sizes are shares of the height. */
void ppg_rig_add_sine(struct ppg_rig *rig, struct ppg_span span, double hz, double size);
void ppg_rig_add_hiss(struct ppg_rig *rig, struct ppg_span span, double rms);
/* Noise in the pulse's own band. */
void ppg_rig_add_motion(struct ppg_rig *rig, struct ppg_span span, double rms);
void ppg_rig_shift(struct ppg_rig *rig, struct ppg_span span, double size);
/* NAN loses the samples. */
void ppg_rig_scale(struct ppg_rig *rig, struct ppg_span span, float factor);

void ppg_rig_feed(struct ppg_rig *rig, double to_s, size_t chunk_frames);
/* Feeds the rest and ends the input. */
void ppg_rig_finish(struct ppg_rig *rig);

/* Asserts that the beats found between two times are those drawn, with their labels and types. */
void ppg_rig_expect_beats(const struct ppg_rig *rig, double from_s, double to_s);
void ppg_rig_expect_state(const struct ppg_rig *rig, enum ppg_state state, double from_s, double to_s);
int ppg_rig_count(const struct ppg_rig *rig, enum beat_label label, double from_s, double to_s);
const struct beat *ppg_rig_first_after(const struct ppg_rig *rig, double t_s);
const struct ppg_status *ppg_rig_status_at(const struct ppg_rig *rig, double t_s);
