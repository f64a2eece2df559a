/* Runs the AF detector with trial weights, so that the fit learns from and is scored by the code that ships.
 * Standard input is doubles: the count of weights (0 for the fitted ones), the weights, then for each beat its time,
 * label, flags `pulseless` and `after_gap`, and P wave likeness; a time of NAN starts another series.
 * Standard output is doubles every few beats and at each change: series, time, rhythm and the measures (NAN if none).
 */
#include "rhythm/af.h"

#include <stdio.h>

enum { SERIES, TIME, RHYTHM, FIRST_MEASURE };
enum { MEASURE_EVERY_BEATS = 9 };

static bool read_weights(float *weights)
{
    double count;
    double given[AF_WEIGHTS];
    if (fread(&count, sizeof count, 1, stdin) != 1)
        return false;
    bool fitted = count == 0;
    if (!fitted && (count != AF_WEIGHTS || fread(given, sizeof given, 1, stdin) != 1))
        return false;
    for (int i = 0; i < AF_WEIGHTS; i++)
        weights[i] = fitted ? af_fitted_weights()[i] : given[i];
    return true;
}

static void write_row(int series, double t_s, enum rhythm_kind kind, const float *measures)
{
    double row[FIRST_MEASURE + IRREGULARITY_MEASURES] = {[SERIES] = series, [TIME] = t_s, [RHYTHM] = kind};
    for (int i = 0; i < IRREGULARITY_MEASURES; i++)
        row[FIRST_MEASURE + i] = measures ? measures[i] : NAN;
    fwrite(row, sizeof row, 1, stdout);
}

int main(void)
{
    float weights[AF_WEIGHTS];
    if (!read_weights(weights)) {
        fprintf(stderr, "af_replay: the input must start with 0 or %d weights\n", AF_WEIGHTS);
        return 1;
    }
    struct history history = {0};
    struct af_detector af = {0};
    int series = 0;
    long beats = 0;
    for (double in[5]; fread(in, sizeof in, 1, stdin) == 1;) {
        struct beat beat = {.t_s = in[0], .label = (int)in[1], .after_gap = in[3] != 0, .p_likeness = in[4]};
        beat.pulse = in[2] != 0 ? PULSE_NONE : PULSE_UNTYPED;
        if (isnan(beat.t_s)) {
            history = (struct history){0};
            af = (struct af_detector){0};
            series++;
            continue;
        }
        enum rhythm_kind before = af.kind;
        af_advance(&af, beat.t_s);
        if (history_add(&history, &beat, beat.t_s))
            af_beat(&af, &history, weights);
        float measures[IRREGULARITY_MEASURES];
        if (++beats % MEASURE_EVERY_BEATS == 0 && history.count && irregularity_of(&history, measures))
            write_row(series, beat.t_s, af.kind, measures);
        else if (af.kind != before)
            write_row(series, beat.t_s, af.kind, NULL);
    }
    return 0;
}
