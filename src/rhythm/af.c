#include "rhythm/af.h"

#include "base/array.h"
#include "rhythm/af_model.h"

_Static_assert(COUNT_OF(AF_FITTED_WEIGHTS) == AF_WEIGHTS, "run `make model-af`");

/* An evaluation is due every eight intervals. To save time, one that only confirms a settled rhythm counts half: in
 * sinus rhythm that is an interval within this share of the last. */
enum { EVALUATE_EVERY_INTERVALS = 8 };
static const double STEADY_STEP = 0.06;
/* Successive windows share most of their beats, so no one of them may decide: from a settled rhythm it takes four
 * sure windows to change it, and more of doubtful ones. */
static const float SUREST_LOG_ODDS = 4;
static const float MOST_EVIDENCE = 8;
static const float DECIDING_EVIDENCE = 7;
/* AF does not end because a hand moves, but a rhythm unseen for this long is no longer known. */
static const double HOLD_S = 90;

/* A wave that repeats before each QRS speaks against AF. It can be outweighed, since flutter waves repeat too. Its
 * absence speaks only a little for AF, since the lead may not show it. The log odds run straight between these. */
static const float P_WAVE_ABSENT = 0.2f;
static const float P_WAVE_ABSENT_LOG_ODDS = 2;
static const float P_WAVE_CERTAIN = 0.7f;
static const float P_WAVE_CERTAIN_LOG_ODDS = -6;
enum { P_WAVE_BEATS = 32, FEWEST_P_WAVE_BEATS = 5 };

/* Where this share of the beats is unreadable, the rest are shaken too: they can still show a steady rhythm, but their
 * irregularity proves nothing. */
static const double NOISY_SHARE = 0.25;
enum { NOISE_BEATS = 48 };

/* Of the intervals, the share that begin or end with a VPB: about one beat in eight is then a VPB. */
static const float FREQUENT_VPB_SHARE = 0.25f;

const float *af_fitted_weights(void)
{
    return AF_FITTED_WEIGHTS;
}

static float clamp(float value, float limit)
{
    return value > limit ? limit : value < -limit ? -limit : value;
}

static float log_odds(const float *weights, const float *measures)
{
    const float *output = weights + AF_UNITS * (IRREGULARITY_MEASURES + 1);
    float sum = *output++;
    for (int unit = 0; unit < AF_UNITS; unit++) {
        float drive = *weights++;
        for (int i = 0; i < IRREGULARITY_MEASURES; i++)
            drive += *weights++ * measures[i];
        if (drive > 0)
            sum += output[unit] * drive;
    }
    return sum;
}

static float p_wave_log_odds(const struct history *history)
{
    int sum_percent = 0;
    int measured = 0;
    for (int back = 0; back < history->count && back < P_WAVE_BEATS; back++) {
        sum_percent += history_at(history, back)->p_likeness_percent;
        measured += history_at(history, back)->p_likeness_percent != 0;
    }
    if (measured < FEWEST_P_WAVE_BEATS)
        return 0;
    float likeness = (float)sum_percent / 100 / (float)measured;
    float certainty = fminf(fmaxf((likeness - P_WAVE_ABSENT) / (P_WAVE_CERTAIN - P_WAVE_ABSENT), 0), 1);
    return P_WAVE_ABSENT_LOG_ODDS + certainty * (P_WAVE_CERTAIN_LOG_ODDS - P_WAVE_ABSENT_LOG_ODDS);
}

static bool is_noisy(const struct history *history)
{
    int beats = history->count < NOISE_BEATS ? history->count : NOISE_BEATS;
    int unreadable = 0;
    for (int back = 0; back < beats; back++)
        unreadable += history_at(history, back)->label == BEAT_Q;
    return unreadable > NOISY_SHARE * beats;
}

/* Frequent VPBs make any rhythm irregular, and bigeminy makes AF look orderly. So the rhythm changes only if the
 * conducted beats between them agree. While there are too few of those, AF neither begins nor ends. */
static float amid_vpbs(const struct af_detector *af, const struct history *history, const float *weights, float odds)
{
    bool in_af = af->kind == RHYTHM_AF;
    if (in_af == (odds > 0))
        return odds;
    float measures[IRREGULARITY_MEASURES];
    if (!irregularity_between_vpbs(history, measures))
        return 0;
    float between = log_odds(weights, measures) + p_wave_log_odds(history);
    return in_af ? fmaxf(odds, between) : fminf(odds, between);
}

void af_beat(struct af_detector *af, const struct history *history, const float weights[AF_WEIGHTS])
{
    if (!irregularity_is_usable(history, 0))
        return;
    bool steady =
        fabs(past_interval_ms(history_at(history, 1)) / past_interval_ms(history_at(history, 0)) - 1) < STEADY_STEP;
    af->new_intervals += af->evidence == (steady ? -MOST_EVIDENCE : MOST_EVIDENCE) ? 0.5f : 1;
    if (af->new_intervals < EVALUATE_EVERY_INTERVALS)
        return;
    af->new_intervals = 0;
    float measures[IRREGULARITY_MEASURES];
    if (!irregularity_of(history, measures))
        return;
    float odds = log_odds(weights, measures) + p_wave_log_odds(history);
    if (measures[VPB_SHARE] > FREQUENT_VPB_SHARE)
        odds = amid_vpbs(af, history, weights, odds);
    if (odds > 0 && is_noisy(history))
        return;
    af->evaluated_s = history_at(history, 0)->clock_s;
    af->evidence = clamp(af->evidence + clamp(odds, SUREST_LOG_ODDS), MOST_EVIDENCE);
    if (fabsf(af->evidence) >= DECIDING_EVIDENCE)
        af->kind = af->evidence > 0 ? RHYTHM_AF : RHYTHM_SINUS;
}

bool af_advance(struct af_detector *af, double now_s)
{
    if (now_s - af->evaluated_s <= HOLD_S)
        return false;
    af->kind = RHYTHM_UNKNOWN;
    af->evidence = 0;
    return true;
}
