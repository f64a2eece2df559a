/* Whether the same wave comes before each QRS, as a P wave does and fibrillation does not. */
#pragma once

#include "base/beat.h"
#include "ecg/qrs.h"

enum { P_WAVE_POINTS = 12 };

struct p_wave {
    bool after_vpb;
    struct p_wave_lead {
        float last[P_WAVE_POINTS]; /* of unit length, or zeros */
        float usual_likeness;
    } lead[MAX_LEADS];
};

/* For each labelled beat in turn: its `p_likeness` (base/beat.h). */
float p_wave_likeness(struct p_wave *p_wave, const struct qrs *qrs, enum beat_label label);
