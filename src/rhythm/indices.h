/* One source's research indices for one minute. They raise no alarm. */
#pragma once

#include "rhythm/force.h"
#include "rhythm/recurrence.h"
#include "rhythm/variability.h"
#include "vascular/age.h"
#include "vascular/contour.h"

struct indices {
    struct variability variability;
    struct recurrence recurrence;
    /* PPG only: */
    struct force_interval force;
    struct ttw ttw;
    double age_years;
};

void indices_age_inputs(const struct indices *indices, double inputs[AGE_INDEX_COUNT]);
