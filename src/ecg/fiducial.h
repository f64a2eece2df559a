/* The moment that stands for a beat: where a quarter of its QRS's energy has passed, on the way up to its peak.
 * The middle would make a wide VPB seem less premature than it is, and the onset is too faint to find. */
#pragma once

#include "ecg/qrs.h"

struct fiducial {
    float usual_offset_s; /* from the aligned time of a normal beat */
    bool known;
    double last_s;
};

double fiducial_place(struct fiducial *fiducial, const struct qrs *qrs, enum beat_label label);
