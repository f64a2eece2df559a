#include "alarm/window.h"

#include "dsp/lanes.h"

/* A lead that moves less than this holds no complex. */
static const float LEAST_RANGE_MV = 0.05F;
/* About a converter's rounding, squared and summed. It keeps two flat lines from being alike. */
static const float LEAST_ENERGY_MV2 = 1e-4F;
static const float NORMAL_SIMILARITY = 0.85F;
enum { LEAST_NORMAL_BEATS = 3, NORMAL_REACH_STEPS = 10 };

static void differentiate(const float *mv, float *slope, int steps)
{
    for (int i = 0; i + LANES <= steps; i += LANES)
        lanes_store(slope + i, lanes_load(mv + i + SLOPE_REACH_STEPS) - lanes_load(mv + i - SLOPE_REACH_STEPS));
}

bool window_cut(struct window *window, const struct strip *strip, int64_t origin_step, int focus, int focus_steps)
{
    int64_t oldest = strip->end_step > STRIP_STEPS ? strip->end_step - STRIP_STEPS : 0;
    int64_t on_since = INT64_MAX;
    for (int i = 0; i < strip->leads; i++)
        on_since = strip->lead[i].on_since_step < on_since ? strip->lead[i].on_since_step : on_since;
    oldest = on_since > oldest ? on_since : oldest;
    if (oldest > origin_step + focus)
        return false;
    int first = window->first = oldest > origin_step ? (int)(oldest - origin_step) : 0;
    window->end = strip->end_step - origin_step < WINDOW_STEPS ? (int)(strip->end_step - origin_step) : WINDOW_STEPS;
    window->leads = 0;
    if (!window_holds(window, focus) || !window_holds(window, focus + focus_steps))
        return false;
    for (int i = 0; i < strip->leads; i++) {
        struct window_lead *lead = &window->lead[window->leads];
        if (!strip_read(strip, i, origin_step + first, window->end - first, lead->mv + first) ||
            floats_range(lead->mv + focus, focus_steps) < LEAST_RANGE_MV)
            continue;
        differentiate(lead->mv + first + SLOPE_REACH_STEPS, lead->slope + first + SLOPE_REACH_STEPS,
                      window->end - first - 2 * SLOPE_REACH_STEPS);
        lead->normal_mv = NULL;
        if (strip->lead[i].normals >= LEAST_NORMAL_BEATS) {
            lead->normal_mv = strip->lead[i].normal + SLOPE_REACH_STEPS;
            differentiate(lead->normal_mv, lead->normal_slope, COMPLEX_SPAN);
        }
        window->leads++;
    }
    return window->leads;
}

static inline float similarity(const float *a, const float *b, int steps)
{
    lanes product = {0}, energy = {0};
#pragma GCC unroll 8
    for (int i = 0; i < steps; i += LANES) {
        lanes x = lanes_load(a + i), y = lanes_load(b + i);
        product += x * y;
        energy += x * x + y * y;
    }
    return 2 * lanes_sum(product) / (lanes_sum(energy) + LEAST_ENERGY_MV2);
}

float wave_similarity(const float *a, const float *b, int steps)
{
    return similarity(a, b, steps);
}

float window_similarity(const struct window *window, int a, int b)
{
    float sum = 0, best = -1;
    for (const struct window_lead *lead = window->lead; lead < window->lead + window->leads; lead++) {
        float value = similarity(lead->slope + a - HALF_SPAN, lead->slope + b - HALF_SPAN, COMPLEX_SPAN);
        sum += value;
        best = value > best ? value : best;
    }
    return (sum / window->leads + best) / 2;
}

bool window_is_normal(const struct window *window, int at)
{
    for (int p = at - NORMAL_REACH_STEPS; p <= at + NORMAL_REACH_STEPS; p++) {
        float excess = 0;
        for (const struct window_lead *lead = window->lead; lead < window->lead + window->leads; lead++)
            if (lead->normal_mv && window_holds(window, p))
                excess += similarity(lead->slope + p - HALF_SPAN, lead->normal_slope, COMPLEX_SPAN) - NORMAL_SIMILARITY;
        if (excess > 0)
            return true;
    }
    return false;
}
