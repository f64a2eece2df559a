#include "rhythm/shape.h"

#include "rhythm/shape_model.h"

/* In an uncorrected tachogram the pulse that ends the pause is about this much early. The basis is the ECG's. */
static const double EARLY_PULSE_MS = 10;

/* Straight lines join the intervals' ends; before the first and after the last the value holds. */
void shape_add(double sum[SHAPE_SAMPLES], const struct tachogram *tachogram)
{
    const float *ms = tachogram->intervals_ms + TACHOGRAM_FIRST_AFTER;
    double reference_ms = tachogram_reference_ms(tachogram);
    int k = 0;
    double end_ms = ms[0] - (tachogram->uncorrected ? EARLY_PULSE_MS : 0);
    double change = reference_ms / end_ms - 1;
    double earlier_change = change;
    for (int i = 0; i < SHAPE_SAMPLES; i++) {
        double at_ms = i * (1000.0 / SHAPE_RATE_HZ);
        while (end_ms < at_ms && k + 1 < TACHOGRAM_AFTER) {
            end_ms += ms[++k];
            earlier_change = change;
            change = reference_ms / ms[k] - 1;
        }
        sum[i] += end_ms < at_ms ? change : change + (earlier_change - change) * (end_ms - at_ms) / ms[k];
    }
}

static double squared_distance(const double *coefficients, const double *mean, const double *precision)
{
    double sum = 0;
    for (int i = 0; i < SHAPE_COEFFICIENTS; i++)
        for (int j = 0; j < SHAPE_COEFFICIENTS; j++)
            sum += (coefficients[i] - mean[i]) * precision[i * SHAPE_COEFFICIENTS + j] * (coefficients[j] - mean[j]);
    return sum;
}

double shape_index(const double sum[SHAPE_SAMPLES], int count)
{
    double coefficients[SHAPE_COEFFICIENTS] = {0};
    for (int k = 0; k < SHAPE_COEFFICIENTS; k++)
        for (int i = 0; i < SHAPE_SAMPLES; i++)
            coefficients[k] += SHAPE_BASIS[k * SHAPE_SAMPLES + i] * sum[i] / count;
    return squared_distance(coefficients, SHAPE_SINUS_MEAN, SHAPE_SINUS_PRECISION) -
           squared_distance(coefficients, SHAPE_TURBULENT_MEAN, SHAPE_TURBULENT_PRECISION);
}
