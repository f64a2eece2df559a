/* What a nurse looks for to tell ventricular tachycardia from an artefact, as numbers. */
#include "ecg/run.h"

#include "dsp/rank.h"
#include "dsp/simd.h"

#include <math.h>

static const float RESOLUTION_MV = 0.003F;
static const float TYPICAL_PERIOD_S = 0.4F;
/* Any wave matches the normal QRS this well somewhere. */
static const float CHANCE_SIMILARITY = 0.5F;
/* Ventricular complexes are often up to e times the normal one's size. */
static const float USUAL_SWELL = 1;
/* Below e^-2 of the run's own slopes the line is simply quiet. */
static const float QUIET = -2;
enum {
    REST_STEPS = 8,
    RESTS = 24,          /* 1.5 s in all */
    REST_CLEARANCE = 40, /* between the last of them and the run */
    SHORTEST_NORMAL_PERIOD = 32,
};

static float order_statistic(const float *values, int count, int index)
{
    uint16_t order[RESTS];
    rank_order(values, count, order);
    return values[order[index]];
}

static float rms(const float *values, int count)
{
    return sqrtf(floats_dot(values, values, count) / count) + RESOLUTION_MV;
}

static float deviation(const float *mv)
{
    float mean = floats_mean(mv, COMPLEX_SPAN);
    return sqrtf(fmaxf(floats_dot(mv, mv, COMPLEX_SPAN) / COMPLEX_SPAN - mean * mean, 0)) + RESOLUTION_MV;
}

static float likeness(const struct window_lead *lead, const int *at, int complexes)
{
    float correlations[RUN_MOST_COMPLEXES];
    for (int k = 1; k < complexes; k++) {
        const float *a = lead->slope + at[k - 1] - HALF_SPAN, *b = lead->slope + at[k] - HALF_SPAN;
        correlations[k - 1] =
            floats_dot(a, b, COMPLEX_SPAN) / (COMPLEX_SPAN * rms(a, COMPLEX_SPAN) * rms(b, COMPLEX_SPAN));
    }
    return order_statistic(correlations, complexes - 1, (complexes - 1) / 2);
}

/* A second difference keeps the sharp QRS and little of a slow artefact. */
static void bend(const float *mv, float *bends, int steps)
{
    for (int i = 0; i < steps; i++)
        bends[i] = 2 * mv[i] - mv[i - SLOPE_REACH_STEPS] - mv[i + SLOPE_REACH_STEPS];
}

/* The mean match of a train of beats that starts at `at` and may drift a little from its period. */
static float train_match(const float *match, int at, int end, int period)
{
    int slack = 2 + period / 20;
    float sum = match[at];
    int beats = 1;
    for (; at + period < end; beats++) {
        int expected = at + period;
        at = expected;
        for (int p = expected - slack; p <= expected + slack && p < end; p++)
            at = match[p] > match[at] ? p : at;
        sum += match[at];
    }
    return beats > 1 ? sum / beats : sum * 0.75F; /* one beat makes no march */
}

static float march(const struct window_lead *lead, int from, int end, int period)
{
    float normal[QRS_STEPS], bends[WINDOW_STEPS], match[WINDOW_STEPS];
    int steps = end - from;
    if (steps < 1)
        return 0;
    bend(lead->normal_mv + HALF_SPAN - QRS_STEPS / 2, normal, QRS_STEPS);
    bend(lead->mv + from - QRS_STEPS / 2, bends, steps + QRS_STEPS);
    qrs_similarities(normal, bends, steps, match);
    float best = CHANCE_SIMILARITY;
    for (int p = 0; p < period && p < steps; p++)
        if (match[p] > 0)
            best = fmaxf(best, train_match(match, p, steps, period));
    return best - CHANCE_SIMILARITY;
}

/* By the lower third of the slopes, which lies between the beats. */
static float unrest(const struct window *window, const struct window_lead *lead, int run_at, float steepness)
{
    float slopes[RESTS];
    int count = 0;
    for (int p = run_at - REST_CLEARANCE; window_holds(window, p) && count < RESTS; p -= REST_STEPS)
        slopes[count++] = rms(lead->slope + p, REST_STEPS);
    return count ? fminf(logf(order_statistic(slopes, count, count / 3) / steepness), 0) - QUIET : 0;
}

static void measure_lead(struct run *run, const struct window *window, const struct window_lead *lead, const int *at,
                         int normal_period)
{
    float *evidence = run->evidence;
    int count = run->complexes;
    float size = 0, steepness = 0, drift = 0;
    for (int k = 0; k < count; k++) {
        size += deviation(lead->mv + at[k] - HALF_SPAN) / count;
        steepness += rms(lead->slope + at[k] - HALF_SPAN, COMPLEX_SPAN) / count;
    }
    for (int k = 1; k < count; k++)
        drift += fabsf(floats_mean(lead->mv + at[k] - HALF_SPAN, COMPLEX_SPAN) -
                       floats_mean(lead->mv + at[k - 1] - HALF_SPAN, COMPLEX_SPAN));
    evidence[RUN_LIKENESS] += likeness(lead, at, count) / window->leads;
    evidence[RUN_DRIFT] += fminf(drift / (count - 1) / size, 1) / window->leads;
    evidence[RUN_UNREST] = fmaxf(evidence[RUN_UNREST], unrest(window, lead, at[0], steepness));
    if (!lead->normal_mv)
        return;
    run->compared = true;
    float growth = logf(size / deviation(lead->normal_mv));
    evidence[RUN_SHRINK] = fmaxf(evidence[RUN_SHRINK], -growth);
    evidence[RUN_SWELL] = fmaxf(evidence[RUN_SWELL], growth - USUAL_SWELL);
    evidence[RUN_MARCH] = fmaxf(evidence[RUN_MARCH], march(lead, at[0] + QRS_STEPS / 2, at[count - 1], normal_period));
}

void run_measure(struct run *run, const struct window *window, const int *at, float normal_interval_s)
{
    int count = run->complexes;
    int normal_period = (int)fminf(normal_interval_s * ECG_WAVE_HZ, WINDOW_STEPS);
    if (normal_period < SHORTEST_NORMAL_PERIOD)
        normal_period = SHORTEST_NORMAL_PERIOD;
    for (int k = 2; k < count; k++)
        run->evidence[RUN_UNEVENNESS] +=
            fabsf(logf((float)(at[k] - at[k - 1]) / (float)(at[k - 1] - at[k - 2]))) / (count - 2);
    run->evidence[RUN_SPEED] = logf(TYPICAL_PERIOD_S * (count - 1) / (float)(run->last_s - run->first_s));
    for (int i = 0; i < window->leads; i++)
        measure_lead(run, window, &window->lead[i], at, normal_period);
}
