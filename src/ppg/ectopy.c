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
static bool is_plainly_normal(const struct pulse_buffer *buffer, int64_t i)
{
    float in_s = pulse_interval_s(buffer, i);
    const struct pulse *before = pulse_at(buffer, i - 1);
    return fabsf(contrast(in_s, pulse_interval_s(buffer, i - 1))) < SINUS_STEADY_CHANGE &&
           fabsf(contrast(in_s, pulse_interval_s(buffer, i + 1))) < SINUS_STEADY_CHANGE &&
           pulse_at(buffer, i)->up.rise > WEAK_SHARE * before->up.rise && before->type != PULSE_PN0;
}

static bool is_suspect(const struct pulse_buffer *buffer, int64_t i, const struct sinus *sinus)
{
    float in = pulse_interval_s(buffer, i) / sinus->interval_s,
          out = pulse_interval_s(buffer, i + 1) / sinus->interval_s;
    /* If the next pulse is as small, the gain has changed. */
    float normal_rise = out > 0 ? smaller(sinus->rise, pulse_at(buffer, i + 1)->up.rise) : sinus->rise;
    bool weak = pulse_at(buffer, i)->up.rise < WEAK_SHARE * normal_rise;
    if (in > EPISODE_LATE_SHARE)
        return true;
    if (!weak && in > ON_TIME_SHARE && out > EPISODE_LATE_SHARE) /* The premature beat lies in the next interval. */
        return false;
    return in < EPISODE_EARLY_SHARE || (in < HARDLY_EARLY_SHARE && (out > PAUSE_SHARE || weak));
}

/* A premature beat's pulse can be so misshapen as to look unreadable. Motion seldom spares both its neighbours. */
static bool is_merely_odd(const struct pulse_buffer *buffer, int64_t i)
{
    return !pulse_at(buffer, i)->distorted && i + 1 < buffer->graded && pulse_is_readable(pulse_at(buffer, i + 1));
}

/* The pulse after a pause is the strongest of all. It may clip, or make the oximeter change its gain, which spoils the
 * next pulse too. */
static bool overshoots_after_pause(const struct pulse_buffer *buffer, int64_t i)
{
    float last_s = pulse_interval_s(buffer, i - 1);
    return last_s > 0 && pulse_interval_s(buffer, i) > EPISODE_LATE_SHARE * last_s &&
           pulse_at(buffer, i)->up.rise > OVERSHOOT * pulse_at(buffer, i - 1)->up.rise &&
           fabsf(contrast(pulse_interval_s(buffer, i + 1), last_s)) < RESUMED_CHANGE;
}

static int unreadable_nearby(const struct pulse_buffer *buffer, int64_t i)
{
    int count = 0;
    int64_t excused = overshoots_after_pause(buffer, i) ? i + 1 : i;
    for (int64_t j = i > SINUS_BEFORE ? i - SINUS_BEFORE : 0; j < buffer->graded && j <= i + SINUS_AFTER; j++)
        count += j != i && j != excused && !pulse_is_readable(pulse_at(buffer, j));
    return count;
}

enum verdict ectopy_judge(struct habit *habit, const struct pulse_buffer *buffer, int64_t i,
                          const struct models *models)
{
    habit_add_pulse(habit, buffer, i);
    bool readable = pulse_is_readable(pulse_at(buffer, i));
    enum verdict otherwise = readable ? VERDICT_NORMAL : VERDICT_UNREADABLE;
    struct sinus sinus;
    if (!pulse_ends_interval(buffer, i) ||
        !(readable || is_merely_odd(buffer, i) || overshoots_after_pause(buffer, i)) || is_plainly_normal(buffer, i) ||
        !sinus_around(buffer, i, habit->sinus_s, &sinus) || !is_suspect(buffer, i, &sinus))
        return otherwise;
    struct episode episode = episode_at(buffer, i, &sinus);
    struct features features;
    features.count = 0;
    episode_describe(&episode, buffer, &sinus, &features);
    habit_compare(habit, &episode, buffer, &sinus, &features);

    enum { VENTRICULAR, ATRIAL, CLASSES };
    float log_odds[CLASSES];
    models_ask(models, MODEL_ECTOPY, pulse_at(buffer, i)->up.half_s, &features, log_odds);
    float doubt = UNREADABLE_LOG_ODDS * unreadable_nearby(buffer, i);
    if (logistic(habit_weigh_vpb(habit, buffer, log_odds[VENTRICULAR]) - doubt) >= VPB_PROBABILITY)
        return episode_is_pulseless(&episode) ? VERDICT_AFTER_PULSELESS_VPB : VERDICT_VENTRICULAR;
    bool premature = logistic(log_odds[VENTRICULAR]) + logistic(log_odds[ATRIAL]) >= PREMATURE_PROBABILITY;
    return readable && premature && !episode_is_pulseless(&episode) ? VERDICT_ATRIAL : otherwise;
}
