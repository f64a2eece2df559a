#include "ppg/polarity.h"

#include "ppg/numbers.h"

/* One jolt of the probe is skewed far more than any pulse, and must not outvote them. */
static const float MAX_VOTE = 0.8f;
/* Evidence fades over about a minute. */
static const float MEMORY = 0.95f;
/* Nearly every oximeter sends pulses upright, and fast pulses are almost symmetrical, so doubt leaves the wave alone.
 * The first look has only one vote to go by; later it takes three clear ones. */
static const float FIRST_TURN_BELOW = -0.4f;
static const float TURN_BELOW = -2;

bool polarity_is_wrong(struct polarity *polarity, const struct wave *wave)
{
    float skew = wave_skew(wave, wave->end - POLARITY_POINTS, wave->end);
    if (skew == 0)
        return false;
    polarity->evidence = MEMORY * polarity->evidence + bounded(skew, -MAX_VOTE, MAX_VOTE);
    if (polarity->evidence >= (polarity->votes++ ? TURN_BELOW : FIRST_TURN_BELOW))
        return false;
    polarity->evidence = -polarity->evidence;
    return true;
}
