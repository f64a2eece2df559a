#include "ppg/ectopy.h"

#include "ppg/numbers.h"

/* Only a pulse that is early or very late is put to the network. A VPB's pulse travels slowly, so it may come hardly
 * early at all, but is then weak or followed by a pause. These are shares of the sinus interval or a normal pulse. */
static const float HARDLY_EARLY_SHARE = 1.02f;
static const float ON_TIME_SHARE = 0.86f;
static const float PAUSE_SHARE = 1.05f;
static const float WEAK_SHARE = 0.78f;
/* A VPB is claimed from this probability on. It lies below a half because a PPG leaves many VPBs in doubt, and a
 * missed one costs more than an atrial beat taken for one. */
static const float VPB_PROBABILITY = 0.18f;
static const float PREMATURE_PROBABILITY = 0.5f;

/* Most pulses lie amid equal intervals, and cost no more than this. */
static bool is_plainly_normal(const struct train *train, int64_t i)
{
    float in_s = train_interval_s(train, i);
    const struct pulse *before = train_at(train, i - 1);
    return fabsf(contrast(in_s, train_interval_s(train, i - 1))) < SINUS_STEADY_CHANGE &&
           fabsf(contrast(in_s, train_interval_s(train, i + 1))) < SINUS_STEADY_CHANGE &&
           train_at(train, i)->up.rise > WEAK_SHARE * before->up.rise && before->type != PULSE_PN0;
}

static bool is_suspect(const struct train *train, int64_t i, const struct sinus *sinus)
{
    float in = train_interval_s(train, i) / sinus->interval_s, out = train_interval_s(train, i + 1) / sinus->interval_s;
    bool weak = train_at(train, i)->up.rise < WEAK_SHARE * sinus->rise;
    if (in > EPISODE_LATE_SHARE)
        return true;
    if (!weak && in > ON_TIME_SHARE && out > EPISODE_LATE_SHARE) /* The premature beat lies in the next interval. */
        return false;
    return in < EPISODE_EARLY_SHARE || (in < HARDLY_EARLY_SHARE && (out > PAUSE_SHARE || weak));
}

/* A premature beat's pulse can be so misshapen as to look unreadable. Motion seldom spares both its neighbours. */
static bool is_merely_odd(const struct train *train, int64_t i)
{
    return !train_at(train, i)->spoilt && i + 1 < train->graded && pulse_is_readable(train_at(train, i + 1));
}

enum verdict ectopy_judge(struct habit *habit, const struct train *train, int64_t i, const struct models *models)
{
    habit_add_pulse(habit, train, i);
    bool readable = pulse_is_readable(train_at(train, i));
    enum verdict otherwise = readable ? VERDICT_NORMAL : VERDICT_UNREADABLE;
    struct sinus sinus;
    if (!train_is_unbroken(train, i) || !(readable || is_merely_odd(train, i)) || is_plainly_normal(train, i) ||
        !sinus_around(train, i, &sinus) || !is_suspect(train, i, &sinus))
        return otherwise;
    struct episode episode = episode_at(train, i, &sinus);
    struct features features;
    features.count = 0;
    episode_describe(&episode, train, &sinus, &features);
    habit_compare(habit, &episode, train, &sinus, &features);

    enum { VENTRICULAR, ATRIAL, CLASSES };
    float p[CLASSES];
    models_ask(models, MODEL_ECTOPY, train_at(train, i)->up.half_s, &features, p);
    if (p[VENTRICULAR] >= VPB_PROBABILITY)
        return episode_is_pulseless(&episode) ? VERDICT_AFTER_PULSELESS_VPB : VERDICT_VENTRICULAR;
    bool premature = !episode_is_pulseless(&episode) && p[VENTRICULAR] + p[ATRIAL] >= PREMATURE_PROBABILITY;
    return readable && premature ? VERDICT_ATRIAL : otherwise;
}
