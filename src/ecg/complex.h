/* The waveform of one beat, or the mean of many, and how two of them compare. */
#pragma once

#include "ecg/trace.h"

enum { COMPLEX_STEPS = 96, COMPLEX_MIDDLE = 52, SHIFTS = 16, MATCH_STEPS = 24, SLOPE_STEPS = MATCH_STEPS + SHIFTS };

struct complex_lead {
    bool present;
    float wave[COMPLEX_STEPS];
    float slope[SLOPE_STEPS]; /* of the QRS: matching on it ignores the slow swings of a moving electrode */
    float slope_energy[SHIFTS];
};

struct complex {
    struct complex_lead lead[MAX_LEADS];
};

struct alignment {
    float shift;      /* steps by which the beat lies later in its window than the model in its own */
    float similarity; /* 1 for the same shape and size, 0 or less for unrelated ones */
    float lead_similarity[MAX_LEADS];
};

/* One lead of an aligned beat against a model. Likenesses are correlations. */
struct contrast {
    float qrs_likeness, detail_likeness, p_likeness, t_likeness;
    float onset_likeness;           /* an aberrantly conducted beat begins as a normal one does */
    float qrs_distance, t_distance; /* RMS differences, over the model's RMS in the QRS */
    float size, breadth;            /* logarithms of the ratios of RMS, and of RMS for a given slope */
};

void complex_cut(struct complex_lead *lead, const float *middle);
/* Leads count by their weights, where both complexes have them. */
struct alignment complex_align(const struct complex *beat, const struct complex *model, const float *weights);
struct contrast complex_contrast(const struct complex_lead *beat, const struct complex_lead *model, float shift);
/* Moves the model a share of the way to the beat. */
void complex_blend(struct complex_lead *model, const struct complex_lead *beat, float shift, float share);
/* The duration of the QRS in one lead, from where its slopes begin and end. */
float complex_width_ms(const struct complex_lead *lead);
