/* A run of fast complexes that are like each other and unlike the normal one, and the evidence on whether it is
 * ventricular tachycardia or an artefact. */
#pragma once

#include "ecg/strip_window.h"

/* The inputs of the fitted weights in run_model.h. Any change to them needs `make models`. */
enum run_evidence {
    /* From the wave: */
    RUN_LIKENESS,   /* of each complex to the next: 1 for a monomorphic run */
    RUN_UNEVENNESS, /* the mean relative change from one interval to the next */
    RUN_SPEED,      /* the logarithm of the rate over 150/min */
    RUN_MARCH,      /* how plainly the normal QRS marches on through it, in the lead where it shows best */
    RUN_SHRINK,     /* how much smaller than the normal QRS it is in some lead, as a logarithm */
    RUN_SWELL,      /* how implausibly larger */
    RUN_DRIFT,      /* how far the line moves from one complex to the next, over their size */
    RUN_UNREST,     /* how busy the line was between the beats before it */
    /* From the analysers: */
    RUN_VENTRICULAR,  /* the share of the complexes that are labelled V */
    RUN_STEADY_PULSE, /* 1 if the pulse went on unmoved at another rate */
    RUN_EVIDENCE_COUNT,
};

enum { RUN_LEAST_COMPLEXES = 4, RUN_MOST_COMPLEXES = 8, RUN_SEED_STEPS = 64 };

struct run {
    double first_s, last_s;
    int complexes;
    bool compared; /* with a normal QRS, in some lead */
    float evidence[RUN_EVIDENCE_COUNT];
};

/* Follows the steepest complex of the RUN_SEED_STEPS from `seed_step` forwards and backwards. */
bool run_find(const struct strip *strip, int64_t seed_step, struct run *run);
/* Fills in the evidence from the wave. `at` holds the positions of run->complexes complexes. */
void run_measure(struct run *run, const struct window *window, const int *at, float normal_interval_s);
