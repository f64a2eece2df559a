#include "rhythm/variability.h"

#include "dsp/moments.h"

static const double WINDOW_S = 300;
static const double NN50_MS = 50;
/* Keeps a step of exactly 50 ms, common at 100 Hz, from counting by a rounding error. */
static const double ROUNDING_MS = 1e-6;
/* Under about half a minute of beats the spread is mostly chance. */
enum { FEWEST_INTERVALS = 30 };

struct variability variability_of(const struct history *history, double now_s)
{
    struct moments intervals = {0};
    double squared_steps_ms2 = 0;
    int steps = 0;
    int large_steps = 0;
    double later_ms = NAN;
    int count = history_count_since(history, now_s - WINDOW_S);
    for (int back = 0; back < count; back++) {
        double ms = history_normal_ms(history, back);
        if (!is_sinus_length(ms)) {
            later_ms = NAN;
            continue;
        }
        moments_add(&intervals, ms);
        if (!isnan(later_ms)) {
            squared_steps_ms2 += (later_ms - ms) * (later_ms - ms);
            large_steps += fabs(later_ms - ms) > NN50_MS + ROUNDING_MS;
            steps++;
        }
        later_ms = ms;
    }
    return (struct variability){
        .n = intervals.n,
        .sdnn_ms = intervals.n >= FEWEST_INTERVALS ? moments_sd(&intervals) : NAN,
        .rmssd_ms = steps >= FEWEST_INTERVALS ? sqrt(squared_steps_ms2 / steps) : NAN,
        .pnn50_percent = steps >= FEWEST_INTERVALS ? 100.0 * large_steps / steps : NAN,
    };
}
