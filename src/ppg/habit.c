#include "ppg/habit.h"

#include "ppg/numbers.h"

/* How long each trend remembers, in pulses or in episodes. */
static const float RECENT_PULSES = 25;
static const float STEADY_PULSES = 60;
static const float LASTING_PULSES = 120;
static const float EPISODES = 20;
/* A trend starts as if it had seen this many usual values. */
static const float PRIOR_WEIGHT = 3;
static const float USUAL_CHANGE = 0.4f;
static const float USUAL_STEADY_SHARE = 0.5f;
/* A conducted beat's pulse shrinks by about this much for each share of the interval that it comes early. One that
 * makes no pulse at all is taken to have come early enough to shrink to the second figure. */
static const float SHRINKAGE = 1.6f;
static const float PULSELESS_SIZE = 0.3f;
/* Half the rate may be bigeminy whose VPBs show only now and then. It becomes the sinus rate after so many pulses
 * with nothing between them that is even this likely to be one. */
static const float HIDDEN_PULSE_CERTAINTY = 0.1f;
static const int HALVED_PULSES = 6;
static const float HALVED_TOLERANCE = 0.12f;
/* Only an episode that is plainly one shapes the trends. */
static const float PLAINLY_EARLY_SHARE = 0.85f;

/* In log odds: an episode that may be a VPB at all, the mean of such, and how much of the patient's own lead over that
 * mean carries over to the next. */
static const float POSSIBLE_VPB = -3.2f;
static const float USUAL_VERDICT = -1.2f;
static const float CARRY_OVER = 0.5f;
/* From so many unbroken pulses on the rhythm begins to be known, and at twice as many it is. A known rhythm earns a VPB
 * the benefit of the doubt, unless its lasting change reaches into that of fibrillation, where any pause may be chance.
 */
static const float KNOWN_RHYTHM_PULSES = 16;
static const float ORDERLY_LOG_ODDS = 0.45f;
static const float FIBRILLATION_LOG_ODDS = -4;
static const float ORDERLY_CHANGE = 0.52f;
static const float FIBRILLATION_CHANGE = 0.66f;

static void trend_add(struct trend *trend, float value, float memory)
{
    trend->sum += value - trend->sum / memory;
    trend->weight += 1 - trend->weight / memory;
}

static float trend_mean(const struct trend *trend, float usual)
{
    return (trend->sum + PRIOR_WEIGHT * usual) / (trend->weight + PRIOR_WEIGHT);
}

void habit_add_pulse(struct habit *habit, const struct pulse_buffer *buffer, int64_t i)
{
    habit->since_sinus += habit->since_sinus < INT16_MAX;
    float interval_s = pulse_interval_s(buffer, i), last_s = pulse_interval_s(buffer, i - 1);
    if (interval_s == 0 || last_s == 0 || !pulse_is_readable(pulse_at(buffer, i)))
        return;
    float change = sinus_change(buffer, i);
    bool steady = change < SINUS_STEADY_CHANGE && sinus_change(buffer, i - 1) < SINUS_STEADY_CHANGE;
    trend_add(&habit->recent_change, squash(change, SINUS_STEADY_CHANGE), RECENT_PULSES);
    trend_add(&habit->lasting_change, squash(change, SINUS_STEADY_CHANGE), LASTING_PULSES);
    trend_add(&habit->steady_share, steady, STEADY_PULSES);
    bool halved = fabsf(interval_s - 2 * habit->sinus_s) < HALVED_TOLERANCE * interval_s;
    bool bare = pulse_at(buffer, i)->preceding.rejected_certainty < HIDDEN_PULSE_CERTAINTY;
    habit->halved_run = halved && bare ? habit->halved_run + 1 : 0;
    if (halved ? habit->halved_run >= HALVED_PULSES : steady && interval_s >= SINUS_SHORTEST_S) {
        habit->sinus_s = (interval_s + last_s) / 2;
        habit->since_sinus = 0;
    }
}

void habit_compare(struct habit *habit, const struct episode *episode, const struct pulse_buffer *buffer,
                   const struct sinus *sinus, struct features *features)
{
    float early = pulse_interval_s(buffer, episode->pulse) / sinus->interval_s;
    float pause = episode->span_s > 0 ? squash(episode->span_s / sinus->interval_s - 2, 0.15f) : 0;
    float size = pulse_at(buffer, episode->pulse)->up.slope / sinus->slope;
    float weakness =
        episode_is_pulseless(episode) ? -PULSELESS_SIZE : bounded(size - 1 + SHRINKAGE * (1 - early), -1, 1);
    features_add(features, trend_mean(&habit->recent_change, USUAL_CHANGE));
    features_add(features, trend_mean(&habit->lasting_change, USUAL_CHANGE));
    features_add(features, trend_mean(&habit->steady_share, USUAL_STEADY_SHARE));
    features_add(features, weakness);
    features_add(features, weakness - trend_mean(&habit->weakness, 0));
    features_add(features, pause - trend_mean(&habit->pause, 0));
    /* In lasting bigeminy, only the rhythm before it can show whether the pauses are compensatory. */
    bool known = habit->sinus_s > 0 && episode->span_s > 0;
    features_add(features, known ? squash(episode->span_s / habit->sinus_s - 2, 0.12f) : 0);
    features_add(features, known ? squash(habit->since_sinus, RECENT_PULSES) : 1);

    if (episode->span_s > 0 && (early < PLAINLY_EARLY_SHARE || episode_is_pulseless(episode)) &&
        sinus_matches(sinus, pulse_interval_s(buffer, episode->before))) {
        trend_add(&habit->pause, pause, EPISODES);
        trend_add(&habit->weakness, weakness, EPISODES);
    }
}

float habit_weigh_vpb(struct habit *habit, const struct pulse_buffer *buffer, float log_odds)
{
    float lead = trend_mean(&habit->verdicts, USUAL_VERDICT) - USUAL_VERDICT;
    if (log_odds > POSSIBLE_VPB)
        trend_add(&habit->verdicts, log_odds, EPISODES);
    float known = bounded((float)buffer->graded / KNOWN_RHYTHM_PULSES - 1, 0, 1);
    float change = trend_mean(&habit->lasting_change, USUAL_CHANGE);
    float fibrillating = bounded((change - ORDERLY_CHANGE) / (FIBRILLATION_CHANGE - ORDERLY_CHANGE), 0, 1);
    return log_odds + CARRY_OVER * lead + known * (ORDERLY_LOG_ODDS + fibrillating * FIBRILLATION_LOG_ODDS);
}
