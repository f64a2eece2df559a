#include "vascular/ttw.h"

#include <math.h>
#include <stddef.h>

/* The derivative is the least-squares slope over 60 ms, which keeps the dicrotic wave and drops the sampling steps. */
enum { SLOPE_REACH = 3 };
/* A turn of the derivative smaller than this share of the upstroke's slope is ripple. */
static const double SMALLEST_TURN = 0.01;
/* An inflection is where the derivative's rise has slowed to under this share of its fastest. */
static const double INFLECTION_SLOWING = 0.8;

const char *ttw_end_name(enum ttw_end end)
{
    static const char *const NAMES[] = {[TTW_MAXIMUM] = "maximum", [TTW_INFLECTION] = "inflection"};
    return NAMES[end];
}

/* Of the part of `x` that starts at `first`; leaves SLOPE_REACH samples at each end unset. */
static void differentiate(const double *x, int first, int end, double *slope)
{
    for (int i = first + SLOPE_REACH; i < end - SLOPE_REACH; i++) {
        slope[i] = 0;
        for (int k = 1; k <= SLOPE_REACH; k++)
            slope[i] += k * (x[i + k] - x[i - k]);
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

struct ttw ttw_of(const float shape[PULSE_SHAPE_SAMPLES], double next_onset_s)
{
    struct ttw none = {.ms = NAN};
    double level[PULSE_SHAPE_SAMPLES];
    double slope[PULSE_SHAPE_SAMPLES] = {0};
    for (int i = 0; i < PULSE_SHAPE_SAMPLES; i++)
        level[i] = shape[i];
    differentiate(level, 0, PULSE_SHAPE_SAMPLES, slope);
    int end = (int)fmin(PULSE_SHAPE_LEAD + next_onset_s * PULSE_SHAPE_RATE_HZ, PULSE_SHAPE_SAMPLES) - SLOPE_REACH;
    double turn = SMALLEST_TURN * slope[PULSE_SHAPE_LEAD];
    if (!(turn > 0))
        return none;

    int apex = PULSE_SHAPE_LEAD;
    while (apex < end && slope[apex + 1] > 0)
        apex++;
    int minimum = next_turn(slope, apex, end, -1, turn);
    if (minimum < 0)
        return none;
    int maximum = next_turn(slope, minimum, end, 1, turn);
    double last = maximum >= 0 ? refine(slope, maximum) : find_inflection(slope, minimum, end);
    if (isnan(last))
        return none;
    return (struct ttw){
        .ms = (last - refine(slope, minimum)) * 1000 / PULSE_SHAPE_RATE_HZ,
        .end = maximum >= 0 ? TTW_MAXIMUM : TTW_INFLECTION,
    };
}
