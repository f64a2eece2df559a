#include "ecg/complex.h"

#include "dsp/simd.h"

enum {
    NO_SHIFT = SHIFTS / 2,
    MARGIN = NO_SHIFT + 2, /* steps at each end that a shifted copy cannot fill */
    /* Windows, as steps into the complex: */
    P_START = COMPLEX_MIDDLE - 36,
    P_STEPS = 24,
    QRS_START = COMPLEX_MIDDLE - 12,
    QRS_STEPS = 28,
    ONSET_START = QRS_START - 2,
    ONSET_STEPS = 12,
    T_START = COMPLEX_STEPS - MARGIN - 20,
    T_STEPS = 20,
};
static const float TINY_ENERGY = RESOLUTION_MV * RESOLUTION_MV;
/* The QRS lasts while its slope keeps returning to this share of the steepest, within QRS_LULL steps. */
static const float QRS_SLOPE_SHARE = 0.15F;
enum { QRS_LULL = 3 };

static void derive_slopes(struct complex_lead *lead)
{
    const float *wave = lead->wave + COMPLEX_MIDDLE - SLOPE_STEPS / 2;
    float squared[SLOPE_STEPS];
    for (int i = 0; i < SLOPE_STEPS; i += SIMD_WIDTH) {
        float4 slope = float4_load(wave + i + 2) - float4_load(wave + i - 2);
        float4_store(lead->slope + i, slope);
        float4_store(squared + i, slope * slope);
    }
    for (int shift = 0; shift < SHIFTS; shift += SIMD_WIDTH) {
        float4 sum = float4_all(TINY_ENERGY);
#pragma GCC unroll 24
        for (int i = 0; i < MATCH_STEPS; i++)
            sum += float4_load(squared + shift + i);
        float4_store(lead->slope_energy + shift, sum);
    }
    lead->present = true;
}

WIDEST_VECTORS void complex_cut(struct complex_lead *lead, const float *middle)
{
    memcpy(lead->wave, middle - COMPLEX_MIDDLE, sizeof lead->wave);
    derive_slopes(lead);
}

static void match_at_each_shift(const struct complex_lead *beat, const struct complex_lead *model, float *similarity)
{
    float product[SHIFTS] = {0};
#pragma GCC unroll 4
    for (int i = 0; i < MATCH_STEPS; i++) {
#pragma GCC unroll 4
        for (int shift = 0; shift < SHIFTS; shift++)
            product[shift] += beat->slope[shift + i] * model->slope[NO_SHIFT + i];
    }
    for (int shift = 0; shift < SHIFTS; shift++)
        product[shift] *= 2 / (beat->slope_energy[shift] + model->slope_energy[NO_SHIFT]);
    memcpy(similarity, product, sizeof product);
}

/* The parabola through three neighbours, at an offset from the middle one. */
static float parabola_at(const float *middle, float offset)
{
    float slope = (middle[1] - middle[-1]) / 2, bend = (middle[1] + middle[-1]) / 2 - middle[0];
    return middle[0] + offset * (slope + offset * bend);
}

WIDEST_VECTORS struct alignment complex_align(const struct complex *beat, const struct complex *model,
                                              const float *weights)
{
    float by_lead[MAX_LEADS][SHIFTS] = {0}, joint[SHIFTS] = {0}, total = 0;
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        if (!beat->lead[lead].present || !model->lead[lead].present)
            continue;
        match_at_each_shift(&beat->lead[lead], &model->lead[lead], by_lead[lead]);
        for (int shift = 0; shift < SHIFTS; shift++)
            joint[shift] += weights[lead] * by_lead[lead][shift];
        total += weights[lead];
    }
    struct alignment alignment = {0};
    if (total <= 0)
        return alignment;

    int best = NO_SHIFT;
#pragma GCC unroll 16
    for (int shift = 1; shift < SHIFTS - 1; shift++) {
        if (joint[shift] > joint[best])
            best = shift;
    }
    float bend = joint[best - 1] + joint[best + 1] - 2 * joint[best];
    float offset = bend < 0 ? bounded((joint[best - 1] - joint[best + 1]) / (2 * bend), -0.5F, 0.5F) : 0;
    alignment.shift = (float)(best - NO_SHIFT) + offset;
    alignment.similarity = parabola_at(joint + best, offset) / total;
    for (int lead = 0; lead < MAX_LEADS; lead++)
        alignment.lead_similarity[lead] = parabola_at(by_lead[lead] + best, offset);
    return alignment;
}

/* Cubic interpolation; the margins repeat the ends. */
static void shift_wave(const float *wave, float shift, float *shifted)
{
    int whole = (int)(shift + NO_SHIFT) - NO_SHIFT;
    float u = shift - whole, v = 1 - u;
    float taps[] = {-u * v * (1 + v) / 6, (1 + u) * v * (1 + v) / 2, (1 + u) * u * (1 + v) / 2, -u * v * (1 + u) / 6};
    for (int i = MARGIN; i < COMPLEX_STEPS - MARGIN; i += SIMD_WIDTH) {
        const float *at = wave + i + whole;
        float4_store(shifted + i, taps[0] * float4_load(at - 1) + taps[1] * float4_load(at) +
                                      taps[2] * float4_load(at + 1) + taps[3] * float4_load(at + 2));
    }
    for (int i = 0; i < MARGIN; i++) {
        shifted[i] = shifted[MARGIN];
        shifted[COMPLEX_STEPS - 1 - i] = shifted[COMPLEX_STEPS - 1 - MARGIN];
    }
}

/* Mean products of two windows, each about its own mean. */
struct moments {
    float beat, model, cross;
};

static struct moments moments_of(const float *beat, const float *model, int count)
{
    float beat_mean = floats_mean(beat, count), model_mean = floats_mean(model, count);
    float4 beats = {0}, models = {0}, crosses = {0};
    for (int i = 0; i < count; i += SIMD_WIDTH) {
        float4 x = float4_load(beat + i) - beat_mean, y = float4_load(model + i) - model_mean;
        beats += x * x;
        models += y * y;
        crosses += x * y;
    }
    return (struct moments){float4_sum(beats) / count + TINY_ENERGY, float4_sum(models) / count + TINY_ENERGY,
                            float4_sum(crosses) / count};
}

static float likeness(struct moments moments)
{
    return moments.cross / sqrtf(moments.beat * moments.model);
}

static float distance(struct moments moments, float reference)
{
    return sqrtf(fabsf(moments.beat + moments.model - 2 * moments.cross) / reference);
}

WIDEST_VECTORS struct contrast complex_contrast(const struct complex_lead *beat, const struct complex_lead *model,
                                                float shift)
{
    float wave[COMPLEX_STEPS], beat_detail[QRS_STEPS], model_detail[QRS_STEPS];
    shift_wave(beat->wave, shift, wave);
    for (int i = 0; i < QRS_STEPS; i++) {
        beat_detail[i] = wave[QRS_START + i] - wave[QRS_START + i - 1];
        model_detail[i] = model->wave[QRS_START + i] - model->wave[QRS_START + i - 1];
    }
    struct moments qrs = moments_of(wave + QRS_START, model->wave + QRS_START, QRS_STEPS);
    struct moments detail = moments_of(beat_detail, model_detail, QRS_STEPS);
    struct moments t_wave = moments_of(wave + T_START, model->wave + T_START, T_STEPS);
    return (struct contrast){
        .qrs_likeness = likeness(qrs),
        .detail_likeness = likeness(detail),
        .p_likeness = likeness(moments_of(wave + P_START, model->wave + P_START, P_STEPS)),
        .t_likeness = likeness(t_wave),
        .onset_likeness = likeness(moments_of(wave + ONSET_START, model->wave + ONSET_START, ONSET_STEPS)),
        .qrs_distance = distance(qrs, qrs.model),
        .t_distance = distance(t_wave, qrs.model),
        .size = log_ratio(qrs.beat, qrs.model) / 2,
        .breadth = log_ratio(qrs.beat / detail.beat, qrs.model / detail.model) / 2,
    };
}

WIDEST_VECTORS void complex_blend(struct complex_lead *model, const struct complex_lead *beat, float shift, float share)
{
    float wave[COMPLEX_STEPS];
    shift_wave(beat->wave, shift, wave);
    if (!model->present)
        share = 1;
    for (int i = 0; i < COMPLEX_STEPS; i++)
        follow(&model->wave[i], wave[i], share);
    derive_slopes(model);
}

/* The last steep step, walking from the steepest in one direction. */
static int slope_end(const float *steepness, int from, int direction)
{
    int end = from;
    for (int at = from; at >= 0 && at < SLOPE_STEPS && (at - end) * direction <= QRS_LULL; at += direction) {
        if (steepness[at] >= QRS_SLOPE_SHARE * steepness[from])
            end = at;
    }
    return end;
}

float complex_width_ms(const struct complex_lead *lead)
{
    const float *wave = lead->wave + COMPLEX_MIDDLE - SLOPE_STEPS / 2;
    float steepness[SLOPE_STEPS];
    for (int i = 0; i < SLOPE_STEPS; i += SIMD_WIDTH)
        float4_store(steepness + i, float4_abs(float4_load(wave + i + 1) - float4_load(wave + i)));
    float top = floats_largest(steepness + NO_SHIFT, MATCH_STEPS);
    int steepest = NO_SHIFT;
    while (steepness[steepest] < top)
        steepest++;
    return (float)(slope_end(steepness, steepest, 1) - slope_end(steepness, steepest, -1) + 1) * 1000 / GRID_HZ;
}
