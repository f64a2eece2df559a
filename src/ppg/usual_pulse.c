#include "ppg/usual_pulse.h"

/* How many pulses each mean remembers. */
static const float PULSE_MEMORY = 8;
static const float RECENT_MEMORY = 25;
static const float LASTING_MEMORY = 120;
/* Successive sinus intervals mostly differ by less than this contrast. */
static const float STEADY_CONTRAST = 0.02f;
/* Within this contrast of two lasting intervals, an interval counts as doubled. */
static const float DOUBLED_CONTRAST = 0.08f;
/* After so many doubled intervals, some ten minutes, the rate is taken to have halved. */
enum { MOST_DOUBLED_PULSES = 600 };
/* Even in fibrillation there must be a usual pulse, so no pulse counts for less than this. */
static const float LEAST_WEIGHT = 0.01f;

float interval_irregularity(const struct pulse_buffer *buffer, int64_t i)
{
    float interval_s = pulse_interval_s(buffer, i);
    float change = fabsf(contrast(interval_s, pulse_interval_s(buffer, i - 1)));
    for (int lag = 2; lag <= 3 && change > STEADY_CONTRAST; lag++)
        change = smaller(change, STEADY_CONTRAST + fabsf(contrast(interval_s, pulse_interval_s(buffer, i - lag))));
    return change;
}

static void add_wave(struct usual_pulse *usual, const struct pulse *pulse, float weight)
{
    running_mean_add(&usual->rise, pulse->up.rise, weight, PULSE_MEMORY);
    running_mean_add(&usual->slope, pulse->up.slope, weight, PULSE_MEMORY);
    running_mean_add(&usual->lift, pulse_lift(pulse), weight, PULSE_MEMORY);
    running_mean_add(&usual->width, pulse_width_s(pulse), weight, PULSE_MEMORY);
    running_mean_add(&usual->bend, pulse->preceding.bend, weight, PULSE_MEMORY);
    for (int k = 0; k < SHAPE_POINTS; k++)
        running_mean_add(&usual->shape[k], pulse->shape[k], weight, PULSE_MEMORY);
    for (int k = 0; k < pulse->preceding.decay_points; k++)
        running_mean_add(&usual->decay[k], pulse->preceding.decay[k], weight, PULSE_MEMORY);
}

void usual_pulse_add(struct usual_pulse *usual, const struct pulse_buffer *buffer, int64_t i)
{
    const struct pulse *pulse = pulse_at(buffer, i);
    float interval_s = pulse_interval_s(buffer, i), last_s = pulse_interval_s(buffer, i - 1);
    bool comparable = interval_s > 0 && last_s > 0;
    float change = contrast(interval_s, last_s) / STEADY_CONTRAST;
    float steadiness = comparable ? 1 / (1 + change * change * change * change / 4) : 0;
    bool doubled =
        interval_s > 0 && fabsf(contrast(interval_s, 2 * usual->lasting_interval_s.value)) < DOUBLED_CONTRAST;
    if (doubled)
        usual->doubled_pulses += usual->doubled_pulses < MOST_DOUBLED_PULSES;
    else if (steadiness > 0.5f)
        usual->doubled_pulses = 0;
    /* Bigeminy whose VPBs hardly make a pulse is as steady as sinus rhythm, and must not be learned as the usual. */
    bool held = doubled && usual->doubled_pulses < MOST_DOUBLED_PULSES;
    float weight = held ? 0 : larger(steadiness * pulse->quality, LEAST_WEIGHT);
    add_wave(usual, pulse, weight);
    if (interval_s > 0) {
        running_mean_add(&usual->interval_s, interval_s, weight, PULSE_MEMORY);
        running_mean_add(&usual->lasting_interval_s, interval_s, weight, LASTING_MEMORY);
    }
    if (comparable) {
        float irregularity = squash(pulse->irregularity, STEADY_CONTRAST);
        running_mean_add(&usual->recent_irregularity, irregularity, pulse->quality, RECENT_MEMORY);
        running_mean_add(&usual->lasting_irregularity, irregularity, pulse->quality, LASTING_MEMORY);
        running_mean_add(&usual->doubled_share, doubled, pulse->quality, RECENT_MEMORY);
        running_mean_add(&usual->steady_share, steadiness, pulse->quality, LASTING_MEMORY);
    }
}
