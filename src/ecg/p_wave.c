#include "ecg/p_wave.h"

/* From 264 to 72 ms before the middle of the QRS, in pairs of steps. */
enum { FIRST_STEP = COMPLEX_MIDDLE - 33 };
/* After a shorter interval the last T wave lies there, and would pass for a P wave. */
static const float SHORTEST_INTERVAL_S = 0.55F;
static const float LIKENESS_SHARE = 0.06F;

/* Takes out the level and the slope, which belong to the baseline and the T wave's tail. */
static float compare_with_last(struct p_wave_lead *lead, const float *wave)
{
    static const float MIDDLE = (P_WAVE_POINTS - 1) / 2.0F;
    static const float SQUARED_OFFSETS = P_WAVE_POINTS * (P_WAVE_POINTS * P_WAVE_POINTS - 1) / 12.0F;
    float x[P_WAVE_POINTS], level = 0, slope = 0, energy = RESOLUTION_MV * RESOLUTION_MV, likeness = 0;
    for (int i = 0; i < P_WAVE_POINTS; i++) {
        x[i] = wave[2 * i] + wave[2 * i + 1];
        level += x[i];
        slope += x[i] * (i - MIDDLE);
    }
    level /= P_WAVE_POINTS;
    slope /= SQUARED_OFFSETS;
    for (int i = 0; i < P_WAVE_POINTS; i++) {
        x[i] -= level + slope * (i - MIDDLE);
        energy += x[i] * x[i];
    }
    float scale = 1 / sqrtf(energy);
    for (int i = 0; i < P_WAVE_POINTS; i++) {
        likeness += x[i] * scale * lead->last[i];
        lead->last[i] = x[i] * scale;
    }
    return likeness;
}

/* The lead is chosen by its past, since the best of several chance likenesses would look like a P wave. */
float p_wave_likeness(struct p_wave *p_wave, const struct qrs *qrs, enum beat_label label)
{
    bool clear = label == BEAT_N && !p_wave->after_vpb && !qrs->after_gap && qrs->interval_s >= SHORTEST_INTERVAL_S;
    float best_usual = -INFINITY, result = 0;
    p_wave->after_vpb = label == BEAT_V;
    for (int i = 0; clear && i < MAX_LEADS; i++) {
        struct p_wave_lead *lead = &p_wave->lead[i];
        if (!qrs->complex.lead[i].present)
            continue;
        float likeness = compare_with_last(lead, qrs->complex.lead[i].wave + FIRST_STEP);
        if (lead->usual_likeness > best_usual) {
            best_usual = lead->usual_likeness;
            result = likeness;
        }
        follow(&lead->usual_likeness, likeness, LIKENESS_SHARE);
    }
    return result;
}
