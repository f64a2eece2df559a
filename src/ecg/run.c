#include "ecg/run.h"

#include "dsp/simd.h"

enum {
    SEED_AT = 560,        /* leaves the window 4.5 s to look back */
    SHORTEST_PERIOD = 21, /* 357/min */
    LONGEST_PERIOD = 84,  /* 89/min */
    COMPARED = LONGEST_PERIOD - SHORTEST_PERIOD + 3,
    NO_COMPLEX = -1,
};
_Static_assert((int)COMPARED <= (int)WINDOW_MOST_COMPARED, "one call compares every period");
/* Low, so that a polymorphic run holds together. The evidence then weighs how alike the complexes really are. */
static const float LEAST_SIMILARITY = 0.5F;
/* The next complex is the nearest that is almost as alike as the best, which may be the one after it. */
static const float ALMOST = 0.2F;
static const float QUIET_MV2 = 1e-4F;

/* By the product over the leads, since a heartbeat shows in all of them. */
static int steepest_complex(const struct window *window)
{
    int steepest = SEED_AT;
    float most = 0;
    for (int at = SEED_AT; at < SEED_AT + RUN_SEED_STEPS; at += 2) {
        float energy = 1;
        for (int i = 0; i < window->leads; i++) {
            const float *slope = window->lead[i].slope + at - QRS_STEPS / 2;
            energy *= floats_dot(slope, slope, QRS_STEPS) + QUIET_MV2;
        }
        if (energy > most) {
            most = energy;
            steepest = at;
        }
    }
    return steepest;
}

static int next_complex(const struct window *window, int at, int direction)
{
    /* A peak needs a neighbour on each side. */
    int from = direction > 0 ? at + SHORTEST_PERIOD - 1 : at - LONGEST_PERIOD - 1;
    int to = from + COMPARED - 1;
    int count = window_clip(window, &from, to);
    if (count < 3)
        return NO_COMPLEX;
    float similarity[COMPARED];
    window_similarities(window, at, from, count, similarity);
    float best = 0;
    for (int k = 0; k < count; k++)
        best = similarity[k] > best ? similarity[k] : best;
    float least = best - ALMOST > LEAST_SIMILARITY ? best - ALMOST : LEAST_SIMILARITY;
    for (int k = direction > 0 ? 1 : count - 2; k > 0 && k < count - 1; k += direction)
        if (similarity[k] >= least && similarity[k] >= similarity[k - 1] && similarity[k] >= similarity[k + 1])
            return window_is_normal(window, from + k) ? NO_COMPLEX : from + k;
    return NO_COMPLEX;
}

bool run_find(const struct strip *strip, int64_t seed_step, struct run *run)
{
    struct window window;
    int64_t origin_step = seed_step - SEED_AT;
    if (!window_cut(&window, strip, origin_step, SEED_AT, RUN_SEED_STEPS))
        return false;
    int at[2 * RUN_MOST_COMPLEXES];
    int first = RUN_MOST_COMPLEXES, last = first;
    at[first] = steepest_complex(&window);
    if (window_is_normal(&window, at[first]))
        return false;
    while (last - first + 1 < RUN_MOST_COMPLEXES && (at[last + 1] = next_complex(&window, at[last], 1)) != NO_COMPLEX)
        last++;
    while (last - first + 1 < RUN_MOST_COMPLEXES &&
           (at[first - 1] = next_complex(&window, at[first], -1)) != NO_COMPLEX)
        first--;
    if (last - first + 1 < RUN_LEAST_COMPLEXES)
        return false;
    *run = (struct run){.first_s = (double)(origin_step + at[first]) / ECG_WAVE_HZ,
                        .last_s = (double)(origin_step + at[last]) / ECG_WAVE_HZ,
                        .complexes = last - first + 1};
    run_measure(run, &window, at + first, strip->normal_interval_s);
    return true;
}
