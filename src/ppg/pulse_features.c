#include "ppg/pulse_features.h"

#include "base/array.h"

/* Stands in for an interval that is not known. */
static const float TYPICAL_INTERVAL_S = 0.8f;

/* 0 if either is not known. */
static float compare(float a, float b)
{
    return a > 0 && b > 0 ? (a - b) / (a + b) : 0;
}

static float sum_if_known(float a, float b)
{
    return a > 0 && b > 0 ? a + b : 0;
}

/* Each ratio is 1 in some rhythm: sinus, bigeminy, trigeminy, or a premature beat with a compensatory pause. */
static void describe_timing(const struct pulse_buffer *buffer, int64_t i, const struct usual_pulse *usual,
                            struct features *features)
{
    float s[4], usual_s = usual->interval_s.value, lasting_s = usual->lasting_interval_s.value;
    for (int back = 0; back < 4; back++)
        s[back] = back == 0 || s[back - 1] > 0 ? pulse_interval_s(buffer, i - back) : 0;
    float two_s = sum_if_known(s[0], s[1]);
    const float comparisons[] = {
        compare(s[0], s[1]),
        compare(s[0], s[2]),
        compare(s[0], s[3]),
        compare(s[0], usual_s),
        compare(s[0], lasting_s),
        compare(s[0], 2 * s[1]),
        compare(s[0], 2 * usual_s),
        compare(s[0], 2 * lasting_s),
        compare(2 * s[0], s[1]),
        compare(2 * s[0], sum_if_known(s[1], s[2])),
        compare(two_s, 2 * s[2]),
        compare(two_s, 3 * s[2]),
        compare(two_s, 2 * usual_s),
        compare(two_s, sum_if_known(s[2], s[3])),
        compare(sum_if_known(two_s, s[2]), 3 * s[3]),
    };
    for (size_t k = 0; k < COUNT_OF(comparisons); k++)
        features_add(features, squash(comparisons[k], 0.05f));
    for (int back = 0; back < 3; back++) {
        features_add(features, s[back] > 0);
        features_add(features, squash(fabsf(comparisons[back]), 0.02f));
    }
    features_add(features, compare(s[0], s[1]));
    features_add(features, compare(s[0], usual_s));
    features_add(features, compare(s[0], TYPICAL_INTERVAL_S));
    features_add(features, usual->doubled_share.value);
}

static void describe_size(const struct pulse *pulse, const struct pulse *before, const struct pulse *earlier,
                          const struct usual_pulse *usual, struct features *features)
{
    float height = larger(pulse->up.rise, before->up.rise), foot = pulse->up.onset_level - before->up.onset_level;
    features_add(features, compare(pulse->up.rise, before->up.rise));
    features_add(features, compare(pulse->up.slope, before->up.slope));
    features_add(features, compare(pulse->up.rise, earlier->up.rise));
    features_add(features, compare(pulse->up.slope, earlier->up.slope));
    features_add(features, compare(pulse->up.rise, usual->rise.value));
    features_add(features, compare(pulse->up.slope, usual->slope.value));
    features_add(features, compare(pulse_lift(pulse), usual->lift.value));
    features_add(features, compare(pulse_width_s(pulse), usual->width.value));
    features_add(features, pulse_width_s(pulse));
    features_add(features, squash(foot, height));
    features_add(features, squash(foot + pulse->up.rise - before->up.rise, height));
}

static void describe_quality(const struct pulse *pulse, const struct pulse *before, struct features *features)
{
    features_add(features, pulse->quality);
    features_add(features, pulse->certainty);
    features_add(features, unlikeness(pulse->likeness));
    features_add(features, pulse->distorted);
    features_add(features, sqrtf(smaller(pulse->preceding.jump / larger(pulse->up.rise, before->up.rise), 1)));
    features_add(features, pulse->preceding.flat_share);
    features_add(features, contrast(pulse->preceding.travel, pulse->up.rise + before->up.rise));
}

void compare_decay(const struct preceding_wave *preceding, const struct usual_pulse *usual, struct features *features)
{
    for (int k = 0; k < DECAY_POINTS; k++) {
        float trust = k < preceding->decay_points ? squash(usual->decay[k].weight, 0.1f) : 0;
        features_add(features, trust * squash(preceding->decay[k] - usual->decay[k].value, 0.2f));
    }
}

/* A beat too weak to be taken for a pulse may still bend the decay of the pulse before it. */
static void describe_decay(const struct preceding_wave *preceding, float slope, const struct usual_pulse *usual,
                           struct features *features)
{
    features_add(features, squash(preceding->foot_slope, slope));
    features_add(features, preceding->rejected_certainty);
    features_add(features, squash(preceding->rejected_slope, slope / 3));
    features_add(features, preceding->rejected_at);
    features_add(features, squash(preceding->late_slope, slope / 3));
    features_add(features, squash(preceding->bend, slope / 4));
    features_add(features, squash(preceding->bend - usual->bend.value, slope / 6));
    for (int k = 0; k < DECAY_POINTS; k++)
        features_add(features, k < preceding->decay_points ? squash(preceding->decay[k], 0.4f) : 0);
    compare_decay(preceding, usual, features);
}

void pulse_describe(const struct pulse_buffer *buffer, int64_t i, const struct usual_pulse *usual,
                    struct features *features)
{
    const struct pulse *pulse = pulse_at(buffer, i);
    const struct pulse *before = pulse_interval_s(buffer, i) > 0 ? pulse_at(buffer, i - 1) : pulse;
    const struct pulse *earlier =
        before != pulse && pulse_interval_s(buffer, i - 1) > 0 ? pulse_at(buffer, i - 2) : before;
    describe_timing(buffer, i, usual, features);
    describe_size(pulse, before, earlier, usual, features);
    describe_quality(pulse, before, features);
    describe_decay(&pulse->preceding, larger(larger(pulse->up.slope, before->up.slope), earlier->up.slope), usual,
                   features);
    for (int k = 2; k < SHAPE_POINTS - 4; k++)
        features_add(features, usual->rise.weight > 0 ? squash(pulse->shape[k] - usual->shape[k].value, 0.2f) : 0);
}
