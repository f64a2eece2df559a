#include "ecg/strip_window.h"

#include "dsp/simd.h"

/* A lead that moves less than this holds no complex. */
static const float LEAST_RANGE_MV = 0.05F;
/* About a converter's rounding, squared and summed. It keeps two flat lines from being alike. */
static const float LEAST_ENERGY_MV2 = 1e-4F;
static const float NORMAL_SIMILARITY = 0.85F;
enum { LEAST_NORMAL_BEATS = 3, NORMAL_REACH_STEPS = 10 };

static void differentiate(const float *mv, float *slope, int steps)
{
    for (int i = 0; i + SIMD_WIDTH <= steps; i += SIMD_WIDTH)
        float4_store(slope + i, float4_load(mv + i + SLOPE_REACH_STEPS) - float4_load(mv + i - SLOPE_REACH_STEPS));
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

static inline void slide(const float *pattern, int steps, const float *wave, int count, float *similarities)
{
    double energy = (double)floats_dot(pattern, pattern, steps) + floats_dot(wave, wave, steps) + LEAST_ENERGY_MV2;
    for (int i = 0; i < count; i++) {
        if (i)
            energy += wave[i + steps - 1] * wave[i + steps - 1] - wave[i - 1] * wave[i - 1];
        /* The floor holds off rounding after a huge artefact. */
        similarities[i] =
            2 * floats_dot(pattern, wave + i, steps) / (energy > LEAST_ENERGY_MV2 ? (float)energy : LEAST_ENERGY_MV2);
    }
}

void qrs_similarities(const float *qrs, const float *wave, int count, float *similarities)
{
    slide(qrs, QRS_STEPS, wave, count, similarities);
}

WIDEST_VECTORS static void complex_similarities(const float *restrict pattern, const float *restrict wave, int count,
                                                float *restrict similarities)
{
    slide(pattern, COMPLEX_SPAN, wave, count, similarities);
}

void window_similarities(const struct window *window, int at, int from, int count, float *similarities)
{
    float values[SIGNAL_MAX_CHANNELS][WINDOW_MOST_COMPARED];
    for (int i = 0; i < window->leads; i++) {
        const float *slope = window->lead[i].slope - HALF_SPAN;
        complex_similarities(slope + at, slope + from, count, values[i]);
    }
    for (int k = 0; k < count; k++) {
        float sum = 0, best = -1;
        for (int i = 0; i < window->leads; i++) {
            sum += values[i][k];
            best = values[i][k] > best ? values[i][k] : best;
        }
        similarities[k] = (sum / window->leads + best) / 2;
    }
}

bool window_is_normal(const struct window *window, int at)
{
    float values[2 * NORMAL_REACH_STEPS + 1], excess[2 * NORMAL_REACH_STEPS + 1] = {0};
    int from = at - NORMAL_REACH_STEPS;
    int count = window_clip(window, &from, at + NORMAL_REACH_STEPS);
    for (const struct window_lead *lead = window->lead; lead < window->lead + window->leads; lead++) {
        if (!lead->normal_mv)
            continue;
        complex_similarities(lead->normal_slope, lead->slope + from - HALF_SPAN, count, values);
        for (int k = 0; k < count; k++)
            excess[k] += values[k] - NORMAL_SIMILARITY;
    }
    for (int k = 0; k < count; k++)
        if (excess[k] > 0)
            return true;
    return false;
}
