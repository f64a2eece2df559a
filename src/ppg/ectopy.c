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
static const float VPB_PROBABILITY = 0.2f;
static const float PREMATURE_PROBABILITY = 0.5f;
/* Motion that spoils some pulses also shifts, adds and hides others. Each unreadable one nearby takes this from the log
 * odds of a VPB. */
static const float UNREADABLE_LOG_ODDS = 0.7f;
/* The pulse after a pause is this much higher than the one before, and then the rate resumes within this change. */
static const float OVERSHOOT = 1.1f;
static const float RESUMED_CHANGE = 0.08f;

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
    /* If the next pulse is as small, the gain has changed. */
    float normal_rise = out > 0 ? smaller(sinus->rise, train_at(train, i + 1)->up.rise) : sinus->rise;
    bool weak = train_at(train, i)->up.rise < WEAK_SHARE * normal_rise;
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

/* The pulse after a pause is the strongest of all. It may clip, or make the oximeter change its gain, which spoils the
 * next pulse too. */
static bool overshoots_after_pause(const struct train *train, int64_t i)
{
    float last_s = train_interval_s(train, i - 1);
    return last_s > 0 && train_interval_s(train, i) > EPISODE_LATE_SHARE * last_s &&
           train_at(train, i)->up.rise > OVERSHOOT * train_at(train, i - 1)->up.rise &&
           fabsf(contrast(train_interval_s(train, i + 1), last_s)) < RESUMED_CHANGE;
}

static int unreadable_nearby(const struct train *train, int64_t i)
{
    int count = 0;
    int64_t excused = overshoots_after_pause(train, i) ? i + 1 : i;
    for (int64_t j = i > SINUS_BEFORE ? i - SINUS_BEFORE : 0; j < train->graded && j <= i + SINUS_AFTER; j++)
        count += j != i && j != excused && !pulse_is_readable(train_at(train, j));
    return count;
}

enum verdict ectopy_judge(struct habit *habit, const struct train *train, int64_t i, const struct models *models)
{
    habit_add_pulse(habit, train, i);
    bool readable = pulse_is_readable(train_at(train, i));
    enum verdict otherwise = readable ? VERDICT_NORMAL : VERDICT_UNREADABLE;
    struct sinus sinus;
    if (!train_is_unbroken(train, i) || !(readable || is_merely_odd(train, i) || overshoots_after_pause(train, i)) ||
        is_plainly_normal(train, i) || !sinus_around(train, i, habit->sinus_s, &sinus) || !is_suspect(train, i, &sinus))
        return otherwise;
    struct episode episode = episode_at(train, i, &sinus);
    struct features features;
    features.count = 0;
    episode_describe(&episode, train, &sinus, &features);
    habit_compare(habit, &episode, train, &sinus, &features);

    enum { VENTRICULAR, ATRIAL, CLASSES };
    float log_odds[CLASSES];
    models_ask(models, MODEL_ECTOPY, train_at(train, i)->up.half_s, &features, log_odds);
    float doubt = UNREADABLE_LOG_ODDS * unreadable_nearby(train, i);
    if (logistic(habit_weigh_vpb(habit, train, log_odds[VENTRICULAR]) - doubt) >= VPB_PROBABILITY)
        return episode_is_pulseless(&episode) ? VERDICT_AFTER_PULSELESS_VPB : VERDICT_VENTRICULAR;
    bool premature = logistic(log_odds[VENTRICULAR]) + logistic(log_odds[ATRIAL]) >= PREMATURE_PROBABILITY;
    return readable && premature && !episode_is_pulseless(&episode) ? VERDICT_ATRIAL : otherwise;
}
