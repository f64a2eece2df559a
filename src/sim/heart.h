/* The beats of a simulated patient, which are the truth that tests compare with. They depend on the scenario alone. */
#pragma once

#include "base/beat.h"
#include "sim/scenario.h"

struct heart_beat {
    double t_s; /* the R peak */
    enum beat_label label;
    bool p_wave;
    bool bundle_block; /* conducted with a wide QRS */
    bool paced;
    double cycle_s;   /* the prevailing interval, which the QT time and the pulse's width follow */
    double stroke;    /* the pulse's height: 1 as usual, 0 for none */
    double transit_s; /* to the pulse's half-amplitude point */
};

struct heart {
    const struct scenario *scenario;
    struct active_episodes active;
    uint64_t random;
    struct heart_beat last, next;
    double sinus_s;  /* the last beat of the sinus node, conducted or not */
    double cycle_s;  /* its mean interval now */
    double coupling; /* of this patient's VPBs, as a share of the cycle */
    int normal_run;  /* beats since the last premature one */
    int since_vpb;   /* sinus beats since the last VPB */
    int owed_vpbs;
    double served_s; /* the start of the last single VPB or couplet that was asked for */
};

/* The scenario must outlive the heart. Its timeline may change beyond the latest `until_s` so far. */
void heart_init(struct heart *heart, const struct scenario *scenario);
/* Gives the next beat, if it comes by `until_s`. */
bool heart_beat_by(struct heart *heart, double until_s, struct heart_beat *beat);
/* -1 to 1. It sways the heart rate, the QRS, the pulse and both baselines. */
double heart_breath(const struct scenario *scenario, double t_s);
