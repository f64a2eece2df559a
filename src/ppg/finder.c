#include "ppg/finder.h"

#include "base/array.h"
#include "ppg/numbers.h"
#include "ppg/quality.h"

/* No heart that makes pulses beats faster than about 290 a minute. */
static const double REFRACTORY_S = 0.2;
/* An upstroke cut by the edge of the segment has no trustworthy height or time. */
static const int EDGE_POINTS = 3;
/* Upstrokes are compared over two intervals of the slowest rhythm. */
static const int MEMORY_POINTS = WAVE_SPAN(5);
/* A dicrotic wave's parent is the latest upstroke this much steeper, within one slow interval. */
static const float PARENT_SLOPES = 1.3f;
static const int PARENT_POINTS = WAVE_SPAN(2.5);
/* Upstrokes at least this steep beside the parent are its like. */
static const float SIBLING_SHARE = 0.65f;
/* Below this share of its parent's slope nothing is a pulse, and the network is not asked. */
static const float NEGLIGIBLE_SHARE = 0.05f;
/* The spans, in points from the upstroke, whose steepest slopes it is compared with. */
static const int SPAN_EDGES[] = {-250, -150, -100, -65, -45, -30, -22, -15, -6, 7, 16, 24, 33, FINDER_LOOKAHEAD};
enum { SIBLINGS = 4, SLOPE_REACH = 28 };

void finder_start(struct finder *finder, int64_t point)
{
    *finder = (struct finder){.scanned = point + EDGE_POINTS};
}

static const struct upstroke *upstroke(const struct finder *finder, int64_t i)
{
    return &finder->upstrokes[(uint64_t)i % FINDER_UPSTROKES];
}

static bool is_remembered(const struct finder *finder, int64_t i, int64_t since)
{
    return i >= 0 && i >= finder->count - FINDER_UPSTROKES && upstroke(finder, i)->steepest >= since;
}

static const struct upstroke *find_parent(const struct finder *finder, int64_t i)
{
    const struct upstroke *u = upstroke(finder, i);
    for (int64_t j = i - 1; is_remembered(finder, j, u->steepest - PARENT_POINTS); j--) {
        if (upstroke(finder, j)->slope > PARENT_SLOPES * u->slope)
            return upstroke(finder, j);
    }
    return NULL;
}

static void describe_surroundings(const struct wave *wave, const struct upstroke *u, struct features *features)
{
    for (int offset = -SLOPE_REACH; offset <= SLOPE_REACH; offset += 2) {
        float slope = wave_slope(wave, u->steepest + offset);
        features_add(features, squash(slope, u->slope));
    }
    for (size_t i = 0; i + 1 < COUNT_OF(SPAN_EDGES); i++) {
        float steepest = wave_steepest(wave, u->steepest + SPAN_EDGES[i], u->steepest + SPAN_EDGES[i + 1]);
        features_add(features, contrast(larger(steepest, 0), u->slope));
    }
    features_add(features, smaller(u->rise / u->slope / WAVE_HZ, 0.5f));
    features_add(features, smaller((float)(u->steepest - wave->first) / WAVE_HZ, 2));
    features_add(features, smaller((float)(wave->end - u->steepest) / FINDER_LOOKAHEAD, 1));
}

static void describe_other_upstrokes(const struct finder *finder, const struct upstroke *u, struct features *features)
{
    float slope = 0, rise = 0;
    int steeper = 0, alike = 0;
    for (int64_t j = finder->count - 1; is_remembered(finder, j, u->steepest - MEMORY_POINTS); j--) {
        const struct upstroke *other = upstroke(finder, j);
        slope = larger(slope, other->slope);
        rise = larger(rise, other->rise);
        steeper += other->slope > PARENT_SLOPES * u->slope;
        alike += other->slope > SIBLING_SHARE * u->slope;
    }
    features_add(features, contrast(slope, u->slope));
    features_add(features, contrast(rise, u->rise));
    features_add(features, (float)steeper / larger(alike, 1));
}

/* A dicrotic wave follows every pulse at the same delay; a premature beat follows only this one. */
static void describe_parent(const struct finder *finder, const struct wave *wave, const struct upstroke *u,
                            const struct upstroke *parent, struct features *features)
{
    float repeats[SIBLINGS], period_s = 0;
    int count = 0;
    int64_t delay = u->steepest - parent->steepest;
    for (int64_t j = finder->count - 1; count < SIBLINGS && is_remembered(finder, j, u->steepest - MEMORY_POINTS);
         j--) {
        const struct upstroke *other = upstroke(finder, j);
        int64_t repeat = other->steepest + delay;
        if (parent == u || other == parent || other == u || other->slope < SIBLING_SHARE * parent->slope ||
            repeat + 3 > wave->end)
            continue;
        repeats[count++] =
            contrast(wave_steepest(wave, repeat - 2, repeat + 3) / other->slope, u->slope / parent->slope);
        if (period_s == 0 && other->steepest < parent->steepest)
            period_s = parent->half_s - other->half_s;
    }
    float delay_s = (float)delay / WAVE_HZ;
    features_add(features, parent != u);
    features_add(features, smaller(delay_s, 0.7f));
    features_add(features, delay_s);
    features_add(features, u->slope / parent->slope);
    features_add(features, contrast(u->rise, parent->rise));
    features_add(features, bounded((u->onset_level - parent->onset_level) / parent->rise, -1, 2));
    features_add(features, smaller(parent->rise / parent->slope / WAVE_HZ, 0.5f));
    features_add(features, count > 0);
    features_add(features, quantile(repeats, count, 0));
    features_add(features, quantile(repeats, count, 0.5f));
    features_add(features, smaller(period_s, 2));
    features_add(features, period_s > 0 ? smaller(delay_s / period_s, 1.5f) : 0);
}

/* A gap may have taken the parent. The next pulse then stands in for it. */
static float parent_slope(const struct wave *wave, const struct upstroke *u, const struct upstroke *parent)
{
    if (parent)
        return parent->slope;
    bool follows_gap = u->steepest - wave->first < FINDER_LOOKAHEAD;
    return follows_gap ? wave_steepest(wave, u->steepest, u->steepest + FINDER_LOOKAHEAD) : 0;
}

static float certainty(const struct finder *finder, const struct wave *wave, const struct models *models, int64_t i)
{
    const struct upstroke *u = upstroke(finder, i), *parent = find_parent(finder, i);
    if (u->slope < NEGLIGIBLE_SHARE * parent_slope(wave, u, parent))
        return 0;
    struct features features;
    features.count = 0;
    describe_surroundings(wave, u, &features);
    describe_other_upstrokes(finder, u, &features);
    describe_parent(finder, wave, u, parent ? parent : u, &features);
    return models_probability(models, MODEL_FINDER, u->half_s, &features);
}

static void add_pulse(struct finder *finder, const struct wave *wave, struct pulse_buffer *buffer,
                      const struct upstroke *u, float probability)
{
    const struct pulse *last = buffer->count ? pulse_at(buffer, buffer->count - 1) : NULL;
    struct pulse *pulse = pulse_to_edit(buffer, buffer->count++);
    *pulse = (struct pulse){.up = *u, .certainty = probability};
    quality_measure(pulse, last, wave);
    if (last && finder->rejected.slope > 0) {
        pulse->preceding.rejected_slope = finder->rejected.slope;
        pulse->preceding.rejected_certainty = finder->rejected_certainty;
        pulse->preceding.rejected_at = (finder->rejected.half_s - last->up.half_s) / (u->half_s - last->up.half_s);
    }
    finder->rejected.slope = finder->rejected_certainty = 0;
}

bool finder_next(struct finder *finder, const struct wave *wave, const struct models *models,
                 struct pulse_buffer *buffer)
{
    for (; finder->scanned < wave->end - (wave->open ? UPSTROKE_REACH : EDGE_POINTS); finder->scanned++)
        finder->count += upstroke_at(wave, finder->scanned, &finder->upstrokes[finder->count % FINDER_UPSTROKES]);

    while (finder->classified < finder->count) {
        const struct upstroke *u = upstroke(finder, finder->classified);
        if (wave->open && u->steepest + FINDER_LOOKAHEAD > wave->end)
            break;
        float probability = certainty(finder, wave, models, finder->classified++);
        bool refractory = buffer->count && u->half_s - pulse_at(buffer, buffer->count - 1)->up.half_s < REFRACTORY_S;
        if (probability >= 0.5f && !refractory) {
            add_pulse(finder, wave, buffer, u, probability);
            return true;
        }
        if (u->slope > finder->rejected.slope)
            finder->rejected = *u;
        finder->rejected_certainty = larger(finder->rejected_certainty, probability);
    }
    return false;
}

void finder_withdraw(struct finder *finder, struct pulse_buffer *buffer)
{
    const struct pulse *pulse = pulse_at(buffer, --buffer->count);
    finder->rejected = pulse->up;
    finder->rejected_certainty = pulse->certainty;
}

float finder_steepest_since(const struct finder *finder, double since_s)
{
    float slope = 0;
    for (int64_t i = finder->count - 1; is_remembered(finder, i, (int64_t)(since_s * WAVE_HZ)); i--)
        slope = larger(slope, upstroke(finder, i)->slope);
    return slope;
}
