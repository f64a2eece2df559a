/* What one lead shows around one moment, measured from its shape alone: no gain, polarity or patient is assumed. */
#pragma once

#include "ecg/model.h"
#include "ecg/trace.h"

enum { SHAPE_AHEAD = 48 }; /* steps that must follow the moment */

/* Above these log odds a lead shows a QRS plainly. */
static const float PLAIN_QRS = 3;

/* The sharpest bend at the onset of a complex, as logarithms of ratios. */
struct spike {
    float over_rest, over_qrs; /* to the bends after the complex, and to its height */
};

struct lead_shape {
    bool present;           /* the lead is on and not flat; otherwise the rest is zero */
    bool damaged;           /* samples were lost or mended within the QRS */
    float qrs, ventricular; /* log odds that it is a QRS, and if so a ventricular one */
    float noise;            /* 0 clean to 1 unreadable */
    float amplitude_mv, energy;
    struct spike spike;
};

struct lead_shape shape_measure(const struct ecg_model *model, const struct trace *trace, int lead, int64_t step);
