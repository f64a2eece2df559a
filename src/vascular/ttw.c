#include "vascular/ttw.h"

#include <math.h>
#include <stddef.h>

/* The derivative of a Gaussian of 15 ms, which keeps the dicrotic wave and drops the sampling steps. */
enum { SLOPE_REACH = 4 };
static const double SLOPE_WEIGHTS[SLOPE_REACH + 1] = {0, 0.80, 0.82, 0.41, 0.11};
/* The fall after the apex is a trough in the derivative, often with a late systolic bump in it. Turns above this share
 * of its depth do not start TTW, and turns below it do not end it. */
static const double TROUGH_EDGE = 0.5;
/* The trough's bottom lies before the aortic valve closes: within this time of the half-amplitude point, and this
 * share of the way to the next pulse. */
static const double SYSTOLE_S = 0.33;
static const double SYSTOLE_SHARE = 0.75;
/* A turn of the derivative smaller than this share of the upstroke's slope is ripple. */
static const double SMALLEST_TURN = 0.01;
/* A fall at over this share of it is no mere notch in the apex. */
static const double CLEAR_FALL = 0.15;
/* An inflection is where the derivative's rise has slowed to under this share of its fastest. */
static const double INFLECTION_SLOWING = 0.5;

const char *ttw_end_name(enum ttw_end end)
{
    static const char *const NAMES[] = {[TTW_MAXIMUM] = "maximum", [TTW_INFLECTION] = "inflection"};
    return NAMES[end];
}

/* In no unit. Leaves SLOPE_REACH samples at each end unset. */
static void differentiate(const float *x, double *slope)
{
    for (int i = SLOPE_REACH; i < PULSE_SHAPE_SAMPLES - SLOPE_REACH; i++) {
        slope[i] = 0;
        for (int k = 1; k <= SLOPE_REACH; k++)
            slope[i] += SLOPE_WEIGHTS[k] * (x[i + k] - x[i - k]);
    }
}

/* The first maximum of sign * x after `from` that x then leaves by more than `turn`, or -1. */
static int next_turn(const double *x, int from, int end, int sign, double turn)
{
    int best = from;
    for (int i = from + 1; i < end; i++) {
        if (sign * (x[i] - x[best]) > 0)
            best = i;
        else if (best > from && sign * (x[best] - x[i]) > turn)
            return best;
    }
    return -1;
}

/* The vertex of the parabola through an extreme sample and its neighbours. */
static double refine(const double *x, int i)
{
    double bend = x[i - 1] - 2 * x[i] + x[i + 1];
    return bend != 0 ? i + (x[i - 1] - x[i + 1]) / (2 * bend) : i;
}

/* Where the derivative, rising from its minimum at `from`, first levels off; NAN if it never does. */
static double find_inflection(const double *slope, int from, int end)
{
    double rise[PULSE_SHAPE_SAMPLES] = {0};
    for (int i = from; i < end - 1; i++)
        rise[i] = slope[i + 1] - slope[i - 1];
    int fastest = next_turn(rise, from, end - 1, 1, 0);
    if (fastest < 0)
        return NAN;
    for (int i = fastest + 1; i < end - 2; i++)
        if (rise[i] < INFLECTION_SLOWING * rise[fastest] && rise[i] <= rise[i - 1] && rise[i] < rise[i + 1])
            return refine(rise, i);
    return NAN;
}

/* Where the derivative climbs out of the trough, or the trough's bottom if it never does. */
static int trough_exit(const double *slope, int bottom, int end)
{
    for (int i = bottom; i < end; i++)
        if (slope[i] > TROUGH_EDGE * slope[bottom])
            return i - 1;
    return bottom;
}

struct ttw ttw_of(const float shape[PULSE_SHAPE_SAMPLES], double next_onset_s)
{
    struct ttw none = {.ms = NAN};
    double slope[PULSE_SHAPE_SAMPLES] = {0};
    differentiate(shape, slope);
    int end = (int)fmin(PULSE_SHAPE_LEAD + next_onset_s * PULSE_SHAPE_RATE_HZ, PULSE_SHAPE_SAMPLES - SLOPE_REACH);
    double turn = SMALLEST_TURN * slope[PULSE_SHAPE_LEAD];
    /* The trough ends where the pulse next rises, so that the fall after a tall dicrotic wave is not taken for it. */
    int bottom = PULSE_SHAPE_LEAD;
    double systole_end = PULSE_SHAPE_LEAD + fmin(SYSTOLE_S, SYSTOLE_SHARE * next_onset_s) * PULSE_SHAPE_RATE_HZ;
    for (int i = bottom; i < systole_end && !(slope[i] > 0 && slope[bottom] < -CLEAR_FALL * slope[PULSE_SHAPE_LEAD]);
         i++)
        bottom = slope[i] < slope[bottom] ? i : bottom;
    if (!(turn > 0 && slope[bottom] < 0) || bottom + 1 >= end)
        return none;

    int entry = PULSE_SHAPE_LEAD;
    while (slope[entry + 1] > TROUGH_EDGE * slope[bottom])
        entry++;
    int minimum = next_turn(slope, entry, end, -1, turn);
    int maximum = next_turn(slope, trough_exit(slope, bottom, end), end, 1, turn);
    double last = maximum >= 0 ? refine(slope, maximum) : find_inflection(slope, bottom, end);
    if (minimum < 0 || !(last > minimum))
        return none;
    return (struct ttw){
        .ms = (last - refine(slope, minimum)) * 1000 / PULSE_SHAPE_RATE_HZ,
        .end = maximum >= 0 ? TTW_MAXIMUM : TTW_INFLECTION,
    };
}
