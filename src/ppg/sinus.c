#include "ppg/sinus.h"

#include "dsp/simd.h"
#include "ppg/numbers.h"

enum { NEARBY = SINUS_BEFORE + SINUS_AFTER + 1, MIN_INTERVALS = 3 };

/* How far a premature beat with its pause strays from two sinus intervals. */
static const float PAIR_TOLERANCE = 0.2f;
/* An interval explained as a premature beat, its pause or a missing pulse counts for less than a sinus one, so that
 * the plainest reading wins. */
static const float PAIR_CREDIT = 0.7f;
static const float DOUBLE_CREDIT = 0.8f;
static const float OTHERS_TRUST = 0.05f;
/* Bigeminy at two thirds of the sinus interval has the same intervals as a faster rhythm in which every third beat
 * makes no pulse. Two things tell them apart: the rate before, and that a sinus pulse is not much weaker than the last.
 */
static const float FAMILIAR_BONUS = 0.4f;
static const float FAMILIAR_TOLERANCE = 0.2f;
static const float FULL_STRENGTH = 0.7f;
/* Intervals this alike lead to the same answer, so only one is tried. */
static const float SAME_CANDIDATE = 0.03f;
/* The rate drifts, so an interval this many pulses away counts half. */
static const float HALF_WEIGHT_PULSES = 6;

struct nearby {
    int count;
    float interval_s[NEARBY + 1]; /* 0 where unknown */
    float weight[NEARBY + 1];
    float strength[NEARBY]; /* of the pulse that ends it: 1, or less if it is weak */
};

static float4 closeness(float4 ratio, float tolerance)
{
    float4 off = (ratio - 1) / tolerance;
    return float4_max(1 - off * off, float4_all(0));
}

/* How well each of four sinus intervals explains those nearby. `refined_s` is the mean of what it explains. */
static float4 support(const struct nearby *nearby, float4 sinus_s, float4 *refined_s)
{
    float4 total = {0}, sum_s = {0}, weights = {0}, per_s = 1 / sinus_s;
    mask4 is_pause = {0}; /* this interval has been explained with the one before */
    for (int k = 0; k < nearby->count; k++) {
        float4 ratio = nearby->interval_s[k] * per_s, next = nearby->interval_s[k + 1] * per_s;
        float4 as_sinus = closeness(ratio, SINUS_TOLERANCE), half = ratio / 2, pair = (ratio + next) / 2;
        mask4 is_sinus = as_sinus > 0, is_long = ratio > 1;
        float4 as_pair = float4_where((ratio > 0) & (next > 1), 2 * PAIR_CREDIT * closeness(pair, PAIR_TOLERANCE));
        float4 credit =
            float4_choose(is_sinus, as_sinus * nearby->strength[k],
                          float4_choose(is_long, DOUBLE_CREDIT * closeness(half, SINUS_TOLERANCE), as_pair));
        credit = float4_where(~is_pause, credit);
        is_pause = ~is_sinus & ~is_long & (credit > 0);
        credit *= float4_choose(is_pause, float4_all(nearby->weight[k + 1]), float4_all(nearby->weight[k]));
        /* A pause is measured against the result, so it must not set that if anything else can. */
        float4 trusted = float4_choose(is_sinus, credit, OTHERS_TRUST * credit);
        total += credit;
        weights += trusted;
        sum_s += trusted * float4_choose(is_sinus, ratio, float4_choose(is_long, half, pair)) * sinus_s;
    }
    *refined_s = float4_choose(weights > 0, sum_s / weights, sinus_s);
    return total;
}

static void choose_interval(const struct nearby *nearby, const float *candidates_s, int count, float earlier_s,
                            float possible, struct sinus *sinus)
{
    float best = -1;
    for (int first = 0; first < count; first += SIMD_WIDTH) {
        float4 refined_s, explained = support(nearby, float4_load(candidates_s + first), &refined_s) / possible;
        float4 score = explained * (1 + FAMILIAR_BONUS * closeness(earlier_s / refined_s, FAMILIAR_TOLERANCE));
        for (int k = 0; k < SIMD_WIDTH && first + k < count; k++) {
            if (first + k == 0 || score[k] > best) {
                best = score[k];
                sinus->explained = explained[k];
                sinus->interval_s = refined_s[k];
            }
        }
    }
}

static void measure_normal_pulses(const struct pulse_buffer *buffer, int64_t from, int count, struct sinus *sinus)
{
    float rises[NEARBY], slopes[NEARBY], widths[NEARBY], late[NEARBY], bends[NEARBY], shape[SHAPE_POINTS] = {0};
    int found = 0;
    /* In bigeminy no pulse ends a sinus interval, and those after the pauses must do. */
    for (int pass = 0; pass < 2 && found == 0; pass++) {
        for (int64_t j = from; j < from + count; j++) {
            const struct pulse *pulse = pulse_at(buffer, j);
            float interval_s = pulse_interval_s(buffer, j);
            if (pass == 0 ? !sinus_matches(sinus, interval_s) : interval_s < sinus->interval_s)
                continue;
            rises[found] = pulse->up.rise;
            slopes[found] = pulse->up.slope;
            late[found] = pulse->preceding.late_slope;
            bends[found] = pulse->preceding.bend;
            for (int k = 0; k < SHAPE_POINTS; k++)
                shape[k] += pulse->shape[k];
            widths[found++] = pulse->up.rise / pulse->up.slope;
        }
    }
    sinus->rise = quantile(rises, found, 0.5f);
    sinus->slope = quantile(slopes, found, 0.5f);
    sinus->width = quantile(widths, found, 0.5f);
    sinus->late_slope = quantile(late, found, 0.5f);
    sinus->bend = quantile(bends, found, 0.5f);
    for (int k = 0; k < SHAPE_POINTS; k++)
        sinus->shape[k] = shape[k] / larger(found, 1);
}

static int add_candidate(float *candidates_s, int count, float interval_s)
{
    for (int k = 0; k < count; k++) {
        if (fabsf(candidates_s[k] - interval_s) < SAME_CANDIDATE * interval_s)
            return count;
    }
    candidates_s[count] = interval_s;
    return count + 1;
}

WIDEST_VECTORS bool sinus_around(const struct pulse_buffer *buffer, int64_t i, float earlier_s, struct sinus *sinus)
{
    int64_t from = i > SINUS_BEFORE ? i - SINUS_BEFORE : 0;
    struct nearby nearby = {0};
    float possible = 0;
    int known = 0;
    for (int64_t j = from; j < buffer->graded && j <= i + SINUS_AFTER; j++, nearby.count++) {
        float interval_s = nearby.interval_s[nearby.count] = pulse_interval_s(buffer, j);
        float distance = (float)(j - i) / HALF_WEIGHT_PULSES;
        nearby.weight[nearby.count] = 1 / (1 + distance * distance);
        float strength = interval_s > 0 ? pulse_at(buffer, j)->up.slope / pulse_at(buffer, j - 1)->up.slope : 0;
        nearby.strength[nearby.count] = smaller(strength * strength / (FULL_STRENGTH * FULL_STRENGTH), 1);
        possible += interval_s > 0 ? nearby.weight[nearby.count] : 0;
        known += interval_s > 0;
    }
    if (known < MIN_INTERVALS)
        return false;
    float candidates_s[2 * NEARBY + SIMD_WIDTH] = {earlier_s};
    int count = earlier_s > 0;
    for (int k = 0; k < nearby.count; k++) {
        float own_s = nearby.interval_s[k], next_s = nearby.interval_s[k + 1];
        if (own_s > 0)
            count = add_candidate(candidates_s, count, own_s);
        if (own_s > 0 && next_s > (1 + 2 * SINUS_TOLERANCE) * own_s)
            count = add_candidate(candidates_s, count, (own_s + next_s) / 2);
    }
    choose_interval(&nearby, candidates_s, count, earlier_s, possible, sinus);
    measure_normal_pulses(buffer, from, nearby.count, sinus);
    return sinus->rise > 0;
}
