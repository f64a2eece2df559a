#include "ppg/episode.h"

#include "ppg/numbers.h"

/* The steadiness of the rhythm is taken over this many pulses either side, and over the whole train. */
enum { NEAR_PULSES = 6 };
/* A run of early pulses is followed this far either way. */
enum { MAX_RUN = 3 };

struct episode episode_at(const struct train *train, int64_t i, const struct sinus *sinus)
{
    float in_s = train_interval_s(train, i), out_s = train_interval_s(train, i + 1);
    if (in_s > EPISODE_LATE_SHARE * sinus->interval_s)
        return (struct episode){i - 1, i, i, in_s};
    return (struct episode){i - 1, i, i + 1, in_s > 0 && out_s > 0 ? in_s + out_s : 0};
}

static void describe_intervals(const struct train *train, int64_t i, const struct sinus *sinus,
                               struct features *features)
{
    for (int64_t j = i - 3; j <= i + 3; j++) {
        float interval_s = train_interval_s(train, j), off = interval_s > 0 ? interval_s / sinus->interval_s - 1 : 0;
        features_add(features, interval_s > 0);
        features_add(features, squash(off, 0.3f));
        features_add(features, squash(fabsf(off), 0.05f));
    }
    features_add(features, logf(sinus->interval_s));
    features_add(features, smaller(train_interval_s(train, i), 2));
}

/* The mean of up to two sinus intervals next to pulse `from`, going in `direction`; 0 if there is none nearby. */
static float sinus_beside_s(const struct train *train, int64_t from, int direction, const struct sinus *sinus)
{
    float sum_s = 0;
    int count = 0;
    for (int step = 0; step < 4 && count < 2; step++) {
        float interval_s = train_interval_s(train, from + direction * step);
        if (sinus_matches(sinus, interval_s)) {
            sum_s += interval_s;
            count++;
        }
    }
    return count ? sum_s / count : 0;
}

/* A VPB leaves the sinus node running, so the pulse after it comes on the old beat. An atrial beat resets the node. */
static void describe_pause(const struct train *train, const struct episode *episode, const struct sinus *sinus,
                           float jitter, struct features *features)
{
    float before_s = sinus_beside_s(train, episode->before, -1, sinus);
    float after_s = sinus_beside_s(train, episode->after + 1, 1, sinus);
    float references_s[] = {sinus->interval_s, before_s, after_s};
    for (int k = 0; k < 3; k++) {
        bool known = episode->span_s > 0 && references_s[k] > 0;
        float off = known ? episode->span_s / references_s[k] - 2 : 0;
        features_add(features, known);
        features_add(features, squash(off, 0.12f));
        features_add(features, squash(fabsf(off), 0.06f));
    }
    /* The strong pulse after a pause travels fast and comes early; the next one shows the beat more truly. */
    float next_s = train_interval_s(train, episode->after + 1), beat_s = before_s > 0 ? before_s : sinus->interval_s;
    float cycles = episode->span_s > 0 && next_s > 0 ? (episode->span_s + next_s) / beat_s : 3;
    float off = episode->span_s > 0 ? episode->span_s / beat_s - 2 : 0;
    features_add(features, squash(cycles - 3, 0.12f));
    features_add(features, fabsf(cycles - roundf(cycles)));
    features_add(features, squash(off, 4 * jitter + 0.02f));
    features_add(features, squash(off * beat_s, 0.1f));
    features_add(features, bounded(off, -1, 2));
    features_add(features, episode->after - episode->before);
}

/* How steady the rhythm is from `from` to `to`, outside the episode. Returns its usual change from beat to beat. */
static float describe_steadiness(const struct train *train, int64_t from, int64_t to, const struct episode *episode,
                                 struct features *features)
{
    float changes[TRAIN_PULSES];
    int count = 0;
    for (int64_t j = from > train_oldest(train) ? from : train_oldest(train); j <= to && j < train->graded; j++) {
        float interval_s = train_interval_s(train, j), last_s = train_interval_s(train, j - 1);
        if ((j > episode->before && j <= episode->after + 1) || interval_s == 0 || last_s == 0)
            continue;
        changes[count++] = sinus_change(train, j);
    }
    features_add(features, squash(count, 8));
    for (int quarter = 1; quarter <= 3; quarter++)
        features_add(features, count ? squash(quantile(changes, count, quarter / 4.0f), 0.025f) : 0.5f);
    return quantile(changes, count, 0.5f);
}

/* Beats from one focus come equally early and leave equal pauses. */
static void describe_others(const struct train *train, int64_t i, const struct episode *episode,
                            const struct sinus *sinus, struct features *features)
{
    float pauses[TRAIN_PULSES], nearest = 1, own_s = train_interval_s(train, i);
    int count = 0, known = 0, normal = 0;
    for (int64_t j = train_oldest(train) + 1; j < train->graded; j++) {
        float in_s = train_interval_s(train, j);
        known += in_s > 0;
        normal += sinus_matches(sinus, in_s);
        if (j == i || in_s == 0 ||
            (in_s > EPISODE_EARLY_SHARE * sinus->interval_s && in_s < EPISODE_LATE_SHARE * sinus->interval_s))
            continue;
        struct episode other = episode_at(train, j, sinus);
        float last_s = train_interval_s(train, j - 1);
        if (other.span_s == 0 || (last_s > 0 && last_s < EPISODE_EARLY_SHARE * sinus->interval_s))
            continue;
        float beat_s = sinus_matches(sinus, last_s) ? last_s : sinus->interval_s;
        pauses[count++] = other.span_s / beat_s - 2;
        nearest = smaller(nearest, fabsf(contrast(in_s, own_s)) + fabsf(contrast(other.span_s, episode->span_s)));
    }
    features_add(features, sinus->explained);
    features_add(features, (float)normal / larger(known, 1));
    features_add(features, (float)count / larger(known, 1));
    features_add(features, count > 0);
    features_add(features, count ? squash(nearest, 0.04f) : 0.5f);
    features_add(features, squash(quantile(pauses, count, 0.5f), 0.12f));
    features_add(features, squash(quantile(pauses, count, 0.75f) - quantile(pauses, count, 0.25f), 0.12f));
}

static void describe_pulses(const struct train *train, int64_t i, const struct sinus *sinus, struct features *features)
{
    const struct pulse *before = train_at(train, i - 1), *own = train_at(train, i);
    for (int64_t j = i - 1; j <= i + 2; j++) {
        const struct pulse *pulse = train_at(train, j < train->graded ? j : train->graded - 1);
        features_add(features, contrast(pulse->up.rise, sinus->rise));
        features_add(features, contrast(pulse->up.rise / pulse->up.slope, sinus->width));
        features_add(features, squash(pulse->up.onset_level - before->up.onset_level, sinus->rise));
        features_add(features, pulse->quality);
    }
    features_add(features, contrast(own->up.slope, before->up.slope));
    features_add(features,
                 contrast(own->up.slope - own->approach.foot_slope, before->up.slope - before->approach.foot_slope));
    features_add(features, own->certainty);
    features_add(features, squash(own->approach.late_slope - sinus->late_slope, sinus->slope / 3));
    features_add(features, squash(own->approach.bump_slope, sinus->slope / 3));
    features_add(features, own->approach.bump_certainty);
    features_add(features, own->approach.bump_at);
    float quality = 0;
    int64_t from = i > SINUS_BEFORE ? i - SINUS_BEFORE : 0;
    for (int64_t j = from; j < train->graded; j++)
        quality += train_at(train, j)->quality;
    features_add(features, quality / (float)(train->graded - from));
}

/* A pulse that rides on the last one's fall rises less than its stroke would lift a level wave. */
static float lift(const struct pulse *pulse)
{
    return pulse->up.rise - pulse->approach.foot_slope * pulse->up.rise / pulse->up.slope;
}

/* A ventricular beat ejects less, and more slowly, than a conducted one that comes equally early. */
static void describe_ejection(const struct train *train, int64_t i, const struct sinus *sinus,
                              struct features *features)
{
    const struct pulse *before = train_at(train, i - 1), *own = train_at(train, i);
    for (int64_t j = i - 1; j <= i + 2; j++) {
        const struct pulse *pulse = train_at(train, j < train->graded ? j : train->graded - 1);
        features_add(features, contrast(pulse->up.slope, sinus->slope));
        features_add(features, contrast(lift(pulse), lift(j < i ? train_at(train, i > 1 ? i - 2 : 0) : before)));
    }
    for (int k = 1; k < SHAPE_POINTS; k += 2)
        features_add(features, own->shape[k] - sinus->shape[k]);
    features_add(features, squash(own->approach.kick - sinus->kick, sinus->slope / 6));
    features_add(features, smaller(own->approach.kick_s / sinus->interval_s, 2));
    features_add(features, squash(own->approach.foot_slope, sinus->slope / 3));
}

/* However many beats came early, the sinus node's own beat shows in when the rhythm resumes. */
static void describe_resumption(const struct train *train, const struct episode *episode, const struct sinus *sinus,
                                struct features *features)
{
    int64_t from = episode->before, to = episode->pulse;
    float early_s = EPISODE_EARLY_SHARE * sinus->interval_s;
    while (from > episode->before - MAX_RUN && train_interval_s(train, from) > 0 &&
           train_interval_s(train, from) < early_s)
        from--;
    while (to < episode->pulse + MAX_RUN && train_interval_s(train, to + 1) > 0 &&
           train_interval_s(train, to) < early_s)
        to++;
    float before_s = sinus_beside_s(train, from, -1, sinus), after_s = sinus_beside_s(train, to + 1, 1, sinus);
    float beat_s = before_s > 0 && after_s > 0 ? (before_s + after_s) / 2 : sinus->interval_s;
    const struct upstroke *first = &train_at(train, from)->up, *last = &train_at(train, to)->up;
    float cycles = (float)(last->half_s - first->half_s) / beat_s, beats = larger(to - from, 2);
    features_add(features, episode->before - from);
    features_add(features, to - episode->pulse);
    features_add(features, squash(cycles - beats, 0.12f));
    features_add(features, fabsf(cycles - roundf(cycles)));
    features_add(features, squash(train_interval_s(train, to) / beat_s - 1, 0.3f));
    features_add(features, before_s > 0 && after_s > 0 ? squash(after_s / before_s - 1, 0.04f) : 0);
}

void episode_describe(const struct episode *episode, const struct train *train, const struct sinus *sinus,
                      struct features *features)
{
    int64_t i = episode->pulse;
    describe_intervals(train, i, sinus, features);
    float jitter = describe_steadiness(train, i - NEAR_PULSES, i + 1 + NEAR_PULSES, episode, features);
    describe_steadiness(train, 0, train->graded, episode, features);
    describe_pause(train, episode, sinus, jitter, features);
    describe_others(train, i, episode, sinus, features);
    describe_pulses(train, i, sinus, features);
    describe_ejection(train, i, sinus, features);
    describe_resumption(train, episode, sinus, features);
}
