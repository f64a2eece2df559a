#include "record/cadence.h"

#include "base/array.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* Over so many rows, rounding and bursts even out. */
enum { AVERAGED_ROWS = 64 };
/* Halfway between one period and the two that a lost sample leaves. */
static const double EVEN_GAP_PERIODS = 1.5;
/* Uneven stamps show only gaps well beyond their own longest usual step. */
static const double UNEVEN_GAP_STEPS = 2.5;

/* A quantile of the mean steps over `rows` rows, among those above `floor`. */
static double step_quantile(const double *stamps, size_t count, size_t rows, double floor, double fraction)
{
    double steps[CADENCE_SURVEY_STAMPS];
    size_t kept = 0;
    for (size_t i = rows; i < count; i++)
        if (stamps[i] - stamps[i - rows] > floor)
            steps[kept++] = (stamps[i] - stamps[i - rows]) / (double)rows;
    qsort(steps, kept, sizeof *steps, compare_doubles);
    return kept ? steps[(size_t)(fraction * (double)(kept - 1))] : 0;
}

struct cadence cadence_start(const double *stamps, size_t count)
{
    size_t rows = count / 8 < AVERAGED_ROWS ? count / 8 + 1 : AVERAGED_ROWS;
    double period = step_quantile(stamps, count, rows, -INFINITY, 0.5);
    double usual = step_quantile(stamps, count, 1, 0, 0.5);
    double short_step = step_quantile(stamps, count, 1, -INFINITY, 0.1);
    double long_step = step_quantile(stamps, count, 1, 0, 0.9);
    bool even = short_step > period / 2 && long_step < EVEN_GAP_PERIODS * period;
    return (struct cadence){
        .gap_step =
            even ? EVEN_GAP_PERIODS * fmax(period, usual) : UNEVEN_GAP_STEPS * step_quantile(stamps, count, 1, 0, 0.99),
        .shortest = INFINITY,
    };
}

void cadence_add(struct cadence *cadence, double step)
{
    if (step > cadence->gap_step) {
        cadence->gaps++;
        return;
    }
    cadence->steps++;
    cadence->span += step;
    cadence->shortest = fmin(cadence->shortest, step);
    cadence->longest = fmax(cadence->longest, step);
}

double cadence_rate_hz(const struct cadence *cadence, double unit_s)
{
    double rate_hz = (double)cadence->steps / (cadence->span * unit_s);
    /* Each unbroken run is timed to within the unevenness of the steps. */
    double doubt = (cadence->longest - cadence->shortest) * (double)(cadence->gaps + 1) / cadence->span + 1e-9;
    return rate_hz >= 1 && fabs(round(rate_hz) / rate_hz - 1) <= doubt ? round(rate_hz) : rate_hz;
}

int64_t cadence_missing(const struct cadence *cadence, double step, double period)
{
    return step > cadence->gap_step ? (int64_t)fmax(1, round(step / period) - 1) : 0;
}
