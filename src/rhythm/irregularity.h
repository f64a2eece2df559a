/* Measures that tell AF's formless irregularity from sinus arrhythmia, which is smooth, and from ectopy, which
 * repeats itself and leaves the other intervals steady. Each lies between about 0 and 1. */
#pragma once

#include "rhythm/history.h"

/* A "step" is the difference of two intervals over their mean. It is counted softly against a scale, so that no
 * single beat weighs much. */
enum irregularity_measure {
    STEPS_FINE, /* between neighbours, at three scales */
    STEPS_MEDIUM,
    STEPS_COARSE,
    STEPS_TWO_APART, /* small in bigeminy */
    STEPS_THREE_APART,
    STEPS_FAR_APART,      /* above STEPS_MEDIUM if the rate drifts, equal to it in AF */
    STEPS_TO_BEST_RECENT, /* to the closest of the four intervals before: small if any rhythm recurs */
    STEPS_STEADIEST_RUN,  /* over three intervals in a row: low if sinus rhythm shows between ectopics */
    STEPS_OF_PAIRS,       /* between sums of two: a compensatory pause cancels */
    STEPS_WITHOUT_VPBS,
    STEPS_AFTER_LIKE,  /* between the intervals that follow two of like length: small if one predicts the next */
    STEPS_AFTER_SHORT, /* the same for the shortest third, which are the couplings in ectopy */
    BENDS,             /* the second difference: small for smooth breathing waves */
    DENSEST_QUARTER,   /* the narrowest range that holds this share of the intervals */
    DENSEST_HALF,
    SKEW, /* AF has a floor and a long tail; ectopy has its tail on the short side */
    MEDIAN_SECONDS,
    VPB_SHARE,
    IRREGULARITY_MEASURES
};

/* An interval is usable if it is whole, plausible and between two readable beats. */
bool irregularity_is_usable(const struct history *history, int back);
/* Over the latest such intervals. False if they are too few. */
bool irregularity_of(const struct history *history, float measures[IRREGULARITY_MEASURES]);
/* The same without the intervals that begin or end with a VPB. */
bool irregularity_between_vpbs(const struct history *history, float measures[IRREGULARITY_MEASURES]);
