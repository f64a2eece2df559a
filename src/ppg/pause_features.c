#include "ppg/pause_features.h"

#include "dsp/simd.h"
#include "ppg/pulse_features.h"
#include "ppg/sinus.h"

/* The steadiness of the rhythm is taken over this many pulses either side. */
enum { NEAR_PULSES = 6 };
/* A run of early pulses is followed this far either way. */
enum { MAX_RUN = 3 };

/* An interval below or above these shares of the sinus one is early or late. */
static const float EARLY_SHARE = 0.92f;
static const float LATE_SHARE = 1.4f;

/* A premature pulse and its pause, or one long interval that may hide a beat, between two pulses taken for normal. */
struct span {
    int64_t before, pulse, after; /* `after` is `pulse` if the beat made none */
    float length_s;               /* from `before` to `after`; 0 if that is not known */
};

static inline struct span span_at(const struct pulse_buffer *buffer, int64_t i, const struct sinus *sinus)
{
    float in_s = pulse_interval_s(buffer, i), out_s = pulse_interval_s(buffer, i + 1);
    if (in_s > LATE_SHARE * sinus->interval_s)
        return (struct span){i - 1, i, i, in_s};
    return (struct span){i - 1, i, i + 1, in_s > 0 && out_s > 0 ? in_s + out_s : 0};
}

static void describe_intervals(const struct pulse_buffer *buffer, int64_t i, const struct sinus *sinus,
                               struct features *features)
{
    for (int64_t j = i - 3; j <= i + 3; j++) {
        float interval_s = pulse_interval_s(buffer, j), off = interval_s > 0 ? interval_s / sinus->interval_s - 1 : 0;
        features_add(features, interval_s > 0);
        features_add(features, squash(off, 0.3f));
        features_add(features, squash(fabsf(off), 0.05f));
    }
    features_add(features, logf(sinus->interval_s));
    features_add(features, smaller(pulse_interval_s(buffer, i), 2));
}

/* The mean of up to two sinus intervals next to pulse `from`, going in `direction`; 0 if there is none nearby. */
static float sinus_beside_s(const struct pulse_buffer *buffer, int64_t from, int direction, const struct sinus *sinus)
{
    float sum_s = 0;
    int count = 0;
    for (int step = 0; step < 4 && count < 2; step++) {
        float interval_s = pulse_interval_s(buffer, from + direction * step);
        if (sinus_matches(sinus, interval_s)) {
            sum_s += interval_s;
            count++;
        }
    }
    return count ? sum_s / count : 0;
}

/* A VPB leaves the sinus node running, so the pulse after it comes on the old beat. An atrial beat resets the node. */
static void describe_pause(const struct pulse_buffer *buffer, const struct span *span, const struct sinus *sinus,
                           float jitter, struct features *features)
{
    float before_s = sinus_beside_s(buffer, span->before, -1, sinus);
    float after_s = sinus_beside_s(buffer, span->after + 1, 1, sinus);
    float references_s[] = {sinus->interval_s, before_s, after_s};
    for (int k = 0; k < 3; k++) {
        bool known = span->length_s > 0 && references_s[k] > 0;
        float off = known ? span->length_s / references_s[k] - 2 : 0;
        features_add(features, known);
        features_add(features, squash(off, 0.12f));
        features_add(features, squash(fabsf(off), 0.06f));
    }
    /* The strong pulse after a pause travels fast and comes early; the next one shows the beat more truly. */
    float next_s = pulse_interval_s(buffer, span->after + 1), beat_s = before_s > 0 ? before_s : sinus->interval_s;
    float cycles = span->length_s > 0 && next_s > 0 ? (span->length_s + next_s) / beat_s : 3;
    float off = span->length_s > 0 ? span->length_s / beat_s - 2 : 0;
    features_add(features, squash(cycles - 3, 0.12f));
    features_add(features, fabsf(cycles - roundf(cycles)));
    features_add(features, squash(off, 4 * jitter + 0.02f));
    features_add(features, squash(off * beat_s, 0.1f));
    features_add(features, bounded(off, -1, 2));
    features_add(features, span->after - span->before);
}

/* How steady the rhythm is from `from` to `to`, outside the span. Returns its usual change from beat to beat. */
static float describe_steadiness(const struct pulse_buffer *buffer, int64_t from, int64_t to, const struct span *span,
                                 struct features *features)
{
    float changes[BUFFER_PULSES];
    int count = 0;
    for (int64_t j = from > oldest_pulse(buffer) ? from : oldest_pulse(buffer); j <= to && j < buffer->graded; j++) {
        float interval_s = pulse_interval_s(buffer, j), last_s = pulse_interval_s(buffer, j - 1);
        if ((j > span->before && j <= span->after + 1) || interval_s == 0 || last_s == 0)
            continue;
        changes[count++] = pulse_at(buffer, j)->irregularity;
    }
    features_add(features, squash(count, 8));
    sort_few(changes, count);
    for (int quarter = 1; quarter <= 3; quarter++)
        features_add(features, count ? squash(sorted_quantile(changes, count, quarter / 4.0f), 0.025f) : 0.5f);
    return sorted_quantile(changes, count, 0.5f);
}

/* Beats from one focus come equally early and leave equal pauses. */
static void describe_others(const struct pulse_buffer *buffer, int64_t i, const struct span *span,
                            const struct sinus *sinus, struct features *features)
{
    float pauses[BUFFER_PULSES], nearest = 1, own_s = pulse_interval_s(buffer, i);
    int count = 0, known = 0, normal = 0;
    for (int64_t j = oldest_pulse(buffer) + 1; j < buffer->graded; j++) {
        float in_s = pulse_interval_s(buffer, j);
        known += in_s > 0;
        normal += sinus_matches(sinus, in_s);
        if (j == i || in_s == 0 || (in_s > EARLY_SHARE * sinus->interval_s && in_s < LATE_SHARE * sinus->interval_s))
            continue;
        struct span other = span_at(buffer, j, sinus);
        float last_s = pulse_interval_s(buffer, j - 1);
        if (other.length_s == 0 || (last_s > 0 && last_s < EARLY_SHARE * sinus->interval_s))
            continue;
        float beat_s = sinus_matches(sinus, last_s) ? last_s : sinus->interval_s;
        pauses[count++] = other.length_s / beat_s - 2;
        nearest = smaller(nearest, fabsf(contrast(in_s, own_s)) + fabsf(contrast(other.length_s, span->length_s)));
    }
    features_add(features, sinus->explained);
    features_add(features, (float)normal / larger(known, 1));
    features_add(features, (float)count / larger(known, 1));
    features_add(features, count > 0);
    features_add(features, count ? squash(nearest, 0.04f) : 0.5f);
    sort_few(pauses, count);
    features_add(features, squash(sorted_quantile(pauses, count, 0.5f), 0.12f));
    features_add(features,
                 squash(sorted_quantile(pauses, count, 0.75f) - sorted_quantile(pauses, count, 0.25f), 0.12f));
}

static void describe_pulses(const struct pulse_buffer *buffer, int64_t i, const struct sinus *sinus,
                            struct features *features)
{
    const struct pulse *before = pulse_at(buffer, i - 1), *own = pulse_at(buffer, i);
    for (int64_t j = i - 1; j <= i + 2; j++) {
        const struct pulse *pulse = pulse_at(buffer, j < buffer->graded ? j : buffer->graded - 1);
        features_add(features, contrast(pulse->up.rise, sinus->rise));
        features_add(features, contrast(pulse->up.rise / pulse->up.slope, sinus->width));
        features_add(features, squash(pulse->up.onset_level - before->up.onset_level, sinus->rise));
        features_add(features, pulse->quality);
    }
    features_add(features, contrast(own->up.slope, before->up.slope));
    features_add(features,
                 contrast(own->up.slope - own->preceding.foot_slope, before->up.slope - before->preceding.foot_slope));
    features_add(features, own->certainty);
    features_add(features, squash(own->preceding.late_slope - sinus->late_slope, sinus->slope / 3));
    features_add(features, squash(own->preceding.rejected_slope, sinus->slope / 3));
    features_add(features, own->preceding.rejected_certainty);
    features_add(features, own->preceding.rejected_at);
    float quality = 0;
    int64_t from = i > SINUS_BEFORE ? i - SINUS_BEFORE : 0;
    for (int64_t j = from; j < buffer->graded; j++)
        quality += pulse_at(buffer, j)->quality;
    features_add(features, quality / (float)(buffer->graded - from));
}

/* A ventricular beat ejects less, and more slowly, than a conducted one that comes equally early. */
static void describe_ejection(const struct pulse_buffer *buffer, int64_t i, const struct sinus *sinus,
                              struct features *features)
{
    const struct pulse *before = pulse_at(buffer, i - 1), *own = pulse_at(buffer, i);
    for (int64_t j = i - 1; j <= i + 2; j++) {
        const struct pulse *pulse = pulse_at(buffer, j < buffer->graded ? j : buffer->graded - 1);
        features_add(features, contrast(pulse->up.slope, sinus->slope));
        features_add(features,
                     contrast(pulse_lift(pulse), pulse_lift(j < i ? pulse_at(buffer, i > 1 ? i - 2 : 0) : before)));
    }
    for (int k = 1; k < SHAPE_POINTS; k += 2)
        features_add(features, own->shape[k] - sinus->shape[k]);
    features_add(features, squash(own->preceding.bend - sinus->bend, sinus->slope / 6));
    features_add(features, smaller(own->preceding.bend_s / sinus->interval_s, 2));
    features_add(features, squash(own->preceding.foot_slope, sinus->slope / 3));
}

/* However many beats came early, the sinus node's own beat shows in when the rhythm resumes. */
static void describe_resumption(const struct pulse_buffer *buffer, const struct span *span, const struct sinus *sinus,
                                struct features *features)
{
    int64_t from = span->before, to = span->pulse;
    float early_s = EARLY_SHARE * sinus->interval_s;
    while (from > span->before - MAX_RUN && pulse_interval_s(buffer, from) > 0 &&
           pulse_interval_s(buffer, from) < early_s)
        from--;
    while (to < span->pulse + MAX_RUN && pulse_interval_s(buffer, to + 1) > 0 && pulse_interval_s(buffer, to) < early_s)
        to++;
    float before_s = sinus_beside_s(buffer, from, -1, sinus), after_s = sinus_beside_s(buffer, to + 1, 1, sinus);
    float beat_s = before_s > 0 && after_s > 0 ? (before_s + after_s) / 2 : sinus->interval_s;
    const struct upstroke *first = &pulse_at(buffer, from)->up, *last = &pulse_at(buffer, to)->up;
    float cycles = (float)(last->half_s - first->half_s) / beat_s, beats = larger(to - from, 2);
    features_add(features, span->before - from);
    features_add(features, to - span->pulse);
    features_add(features, squash(cycles - beats, 0.12f));
    features_add(features, fabsf(cycles - roundf(cycles)));
    features_add(features, squash(pulse_interval_s(buffer, to) / beat_s - 1, 0.3f));
    features_add(features, before_s > 0 && after_s > 0 ? squash(after_s / before_s - 1, 0.04f) : 0);
}

/* In lasting bigeminy, only the rhythm before it can show whether the pauses are compensatory. */
static void describe_earlier_rhythm(const struct span *span, const struct usual_pulse *usual, struct features *features)
{
    features_add(features, usual->recent_irregularity.value);
    features_add(features, usual->lasting_irregularity.value);
    features_add(features, usual->steady_share.value);
    features_add(features, usual->doubled_share.value);
    features_add(features, squash(usual->lasting_irregularity.weight, 10));
    features_add(features, span->length_s > 0 ? squash(span->length_s / usual->interval_s.value - 2, 0.12f) : 0);
    features_add(features,
                 span->length_s > 0 ? squash(span->length_s / usual->lasting_interval_s.value - 2, 0.12f) : 0);
}

WIDEST_VECTORS bool pause_describe(const struct pulse_buffer *buffer, int64_t i, const struct usual_pulse *usual,
                                   struct features *features)
{
    struct sinus sinus;
    if (pulse_interval_s(buffer, i) == 0 || !sinus_around(buffer, i, usual->interval_s.value, &sinus))
        return false;
    struct span span = span_at(buffer, i, &sinus);
    describe_intervals(buffer, i, &sinus, features);
    float jitter = describe_steadiness(buffer, i - NEAR_PULSES, i + 1 + NEAR_PULSES, &span, features);
    describe_pause(buffer, &span, &sinus, jitter, features);
    describe_others(buffer, i, &span, &sinus, features);
    describe_pulses(buffer, i, &sinus, features);
    describe_ejection(buffer, i, &sinus, features);
    describe_resumption(buffer, &span, &sinus, features);
    describe_earlier_rhythm(&span, usual, features);
    compare_decay(&pulse_at(buffer, i)->preceding, usual, features);
    return true;
}
