#include "ppg/polarity.h"

#include "ppg/numbers.h"

/* Holds two pulses at the slowest rate. */
static const int WINDOW_POINTS = 2 * POLARITY_POINTS;
/* A jolt of the probe is more skewed than any pulse, but it comes once. So a vote counts only if the second steepest
 * rise and fall, this far from the steepest, differ the same way by this contrast. */
static const int JOLT_POINTS = WAVE_SPAN(0.25);
static const float MIN_CONTRAST = 0.12f;
static const float MAX_VOTE = 0.8f;
/* Evidence fades over about a minute. */
static const float MEMORY = 0.95f;
/* Nearly every oximeter sends pulses upright, and fast pulses are almost symmetrical, so doubt leaves the wave alone.
 * One clear vote turns a wave that nothing has spoken for, or turns it back; else it takes three. */
static const float CLEAR_VOTE = 0.5f;
static const float TURN_BELOW = -2;

static float second_steepest(const struct wave *wave, int64_t from, float direction)
{
    int64_t first = from;
    for (int64_t n = from; n < wave->end; n++)
        first = direction * wave_slope(wave, n) > direction * wave_slope(wave, first) ? n : first;
    float second = 0;
    for (int64_t n = from; n < wave->end; n++) {
        if (n < first - JOLT_POINTS || n > first + JOLT_POINTS)
            second = larger(second, direction * wave->slope[(size_t)n % WAVE_POINTS]);
    }
    return second;
}

static float vote(const struct polarity *polarity, const struct wave *wave)
{
    int64_t from = wave->end - WINDOW_POINTS > wave->first ? wave->end - WINDOW_POINTS : wave->first;
    float skew = bounded(wave_skew(wave, from, wave->end), -MAX_VOTE, MAX_VOTE);
    if (skew > 0 && polarity->evidence > -TURN_BELOW)
        return skew; /* More of the same needs no second look. */
    float repeated = contrast(second_steepest(wave, from, 1), second_steepest(wave, from, -1));
    return fabsf(repeated) > MIN_CONTRAST && repeated * skew > 0 ? skew : 0;
}

bool polarity_is_wrong(struct polarity *polarity, const struct wave *wave)
{
    bool undecided = polarity->evidence == 0 || polarity->turned;
    polarity->evidence = MEMORY * polarity->evidence + vote(polarity, wave);
    if (polarity->evidence > (undecided ? -CLEAR_VOTE : TURN_BELOW))
        return false;
    polarity->evidence = -polarity->evidence;
    polarity->turned = !polarity->turned;
    return true;
}
