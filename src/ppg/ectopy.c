#include "ppg/ectopy.h"

#include "ppg/numbers.h"
#include "ppg/sinus.h"

/* Only a pulse that is early, weak or followed by a pause, or else very late, is put to the network. A VPB's pulse
 * travels slowly, so it may come hardly early at all. All are shares of the sinus interval or a normal pulse. */
static const float EARLY_SHARE = 0.92f;
static const float HARDLY_EARLY_SHARE = 1.02f;
static const float PAUSE_SHARE = 1.05f;
static const float WEAK_SHARE = 0.78f;
static const float LATE_SHARE = 1.4f;
/* Intervals this close to one another leave nothing to look into. */
static const float STEADY_CONTRAST = 0.02f;
/* A VPB is claimed from this probability on. */
static const float VPB_PROBABILITY = 0.25f;

/* A premature beat and its pause, or one long interval, between two pulses taken for normal. */
struct episode {
    int64_t before, after;
    float span_s; /* 0 if it is not known */
};

static float squash(float value, float scale)
{
    return value / (scale + fabsf(value));
}

static struct episode episode_at(const struct train *train, int64_t i, const struct sinus *sinus)
{
    float in_s = train_interval_s(train, i), out_s = train_interval_s(train, i + 1);
    if (in_s > LATE_SHARE * sinus->interval_s)
        return (struct episode){i - 1, i, in_s};
    return (struct episode){i - 1, i + 1, in_s > 0 && out_s > 0 ? in_s + out_s : 0};
}

static bool is_suspect(const struct train *train, int64_t i, const struct sinus *sinus)
{
    float in = train_interval_s(train, i) / sinus->interval_s, out = train_interval_s(train, i + 1) / sinus->interval_s;
    bool weak = train_at(train, i)->up.rise < WEAK_SHARE * sinus->rise;
    return in > LATE_SHARE || (in > 0 && in < EARLY_SHARE) ||
           (in > 0 && in < HARDLY_EARLY_SHARE && (out > PAUSE_SHARE || weak));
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

/* Bigeminy repeats every second interval and trigeminy every third; fibrillation never does. */
static float interval_change(const struct train *train, int64_t i)
{
    float interval_s = train_interval_s(train, i), change = fabsf(contrast(interval_s, train_interval_s(train, i - 1)));
    for (int lag = 2; lag <= 3 && change > STEADY_CONTRAST; lag++)
        change = smaller(change, STEADY_CONTRAST + fabsf(contrast(interval_s, train_interval_s(train, i - lag))));
    return change;
}

static void trend_add(struct trend *trend, float value, float memory)
{
    trend->sum += value - trend->sum / memory;
    trend->weight += 1 - trend->weight / memory;
}

/* With little to go by it stays near `usual`. */
static float trend_mean(const struct trend *trend, float usual)
{
    return (trend->sum + 3 * usual) / (trend->weight + 3);
}

static void remember_rhythm(struct ectopy *ectopy, const struct train *train, int64_t i)
{
    if (train_interval_s(train, i) == 0 || train_interval_s(train, i - 1) == 0 ||
        !pulse_is_readable(train_at(train, i)))
        return;
    float change = interval_change(train, i);
    trend_add(&ectopy->recent_change, squash(change, 0.025f), 25);
    trend_add(&ectopy->lasting_change, squash(change, 0.025f), 120);
    trend_add(&ectopy->steady_share, change < STEADY_CONTRAST && interval_change(train, i - 1) < STEADY_CONTRAST, 60);
}

static void describe_habit(struct ectopy *ectopy, const struct train *train, int64_t i, const struct episode *episode,
                           const struct sinus *sinus, struct features *features)
{
    float in = train_interval_s(train, i) / sinus->interval_s;
    float pause = episode->span_s > 0 ? squash(episode->span_s / sinus->interval_s - 2, 0.15f) : 0;
    float size = episode->after == i ? 0 : train_at(train, i)->up.slope / sinus->slope;
    float weakness = bounded(size - (episode->after == i ? 0.3f : 1 - 1.6f * (1 - in)), -1, 1);
    features_add(features, trend_mean(&ectopy->recent_change, 0.4f));
    features_add(features, trend_mean(&ectopy->lasting_change, 0.4f));
    features_add(features, trend_mean(&ectopy->steady_share, 0.5f));
    features_add(features, weakness);
    features_add(features, weakness - trend_mean(&ectopy->weakness, 0));
    features_add(features, pause - trend_mean(&ectopy->pause, 0));
    if (episode->span_s > 0 && (in < 0.85f || in > LATE_SHARE) &&
        sinus_matches(sinus, train_interval_s(train, i - 1))) {
        trend_add(&ectopy->pause, pause, 20);
        trend_add(&ectopy->weakness, weakness, 20);
    }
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
        changes[count++] = interval_change(train, j);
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
        if (j == i || in_s == 0 || (in_s > EARLY_SHARE * sinus->interval_s && in_s < LATE_SHARE * sinus->interval_s))
            continue;
        struct episode other = episode_at(train, j, sinus);
        float last_s = train_interval_s(train, j - 1);
        if (other.span_s == 0 || (last_s > 0 && last_s < EARLY_SHARE * sinus->interval_s))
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

/* Most pulses lie amid equal intervals, and cost no more than this. */
static bool is_plainly_normal(const struct train *train, int64_t i)
{
    float in_s = train_interval_s(train, i);
    return in_s == 0 || (fabsf(contrast(in_s, train_interval_s(train, i - 1))) < STEADY_CONTRAST &&
                         fabsf(contrast(in_s, train_interval_s(train, i + 1))) < STEADY_CONTRAST &&
                         train_at(train, i)->up.rise > WEAK_SHARE * train_at(train, i - 1)->up.rise &&
                         train_at(train, i - 1)->type != PULSE_PN0);
}

enum verdict ectopy_judge(struct ectopy *ectopy, const struct train *train, int64_t i, const struct models *models)
{
    remember_rhythm(ectopy, train, i);
    struct sinus sinus;
    if (is_plainly_normal(train, i) || !sinus_around(train, i, &sinus) || !is_suspect(train, i, &sinus))
        return VERDICT_NORMAL;
    struct episode episode = episode_at(train, i, &sinus);
    struct features features;
    features.count = 0;
    describe_intervals(train, i, &sinus, &features);
    float jitter = describe_steadiness(train, i - 6, i + 7, &episode, &features);
    describe_steadiness(train, 0, train->graded, &episode, &features);
    describe_pause(train, &episode, &sinus, jitter, &features);
    describe_others(train, i, &episode, &sinus, &features);
    describe_pulses(train, i, &sinus, &features);
    describe_habit(ectopy, train, i, &episode, &sinus, &features);
    const struct pulse *own = train_at(train, i), *before = train_at(train, i - 1);
    for (int k = 0; k < SHAPE_POINTS; k += 2)
        features_add(&features, own->shape[k] - before->shape[k]);
    features_add(&features, contrast(own->up.slope * (1 - own->shape[1] / own->shape[5]),
                                     before->up.slope * (1 - before->shape[1] / before->shape[5])));

    enum { VENTRICULAR, ATRIAL, CLASSES };
    float p[CLASSES];
    models_ask(models, MODEL_ECTOPY, train_at(train, i)->up.half_s, &features, p);
    bool pulseless = episode.after == i;
    if (p[VENTRICULAR] >= VPB_PROBABILITY)
        return pulseless ? VERDICT_AFTER_PULSELESS_VPB : VERDICT_VENTRICULAR;
    return !pulseless && p[VENTRICULAR] + p[ATRIAL] >= 0.5f ? VERDICT_ATRIAL : VERDICT_NORMAL;
}
