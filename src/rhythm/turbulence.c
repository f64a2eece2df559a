#include "rhythm/turbulence.h"

#include "rhythm/shape_model.h"

/* The standard cut-offs hold for both sources. Uncorrected tachograms of the PPG raise them by their bias. */
static const double TO_CUTOFF_PERCENT = 0, UNCORRECTED_TO_BIAS_PERCENT = 0.6;
static const double TS_CUTOFF_MS_PER_BEAT = 2.5, UNCORRECTED_TS_BIAS_MS_PER_BEAT = 0.2;

/* Hallstrom's slope of pure noise per ms of RMSSD, 0.02475 (k - 2)^0.9449 for k = 15, and his standard interval. */
static const double NOISE_SLOPE_PER_RMSSD = 0.279344;
static const double STANDARD_INTERVAL_MS = 800;

/* AF seldom passes the rules. Where more than this share of the tachograms did, they spoil the mean for good. */
static const double LARGEST_AF_SHARE = 0.2;

enum { SINUS_INTERVALS = TACHOGRAM_BEFORE + TACHOGRAM_AFTER, SINUS_STEPS = SINUS_INTERVALS - 2 };

const char *turbulence_status_name(enum turbulence_status status)
{
    static const char *const NAMES[] = {"collecting", "provisional", "established", "withheld"};
    return NAMES[status];
}

const char *verdict_name(enum verdict verdict)
{
    static const char *const NAMES[] = {NULL, "uncertain", "normal", "reduced", "blunted"};
    return NAMES[verdict];
}

static bool is_sinus_position(int i)
{
    return i < TACHOGRAM_BEFORE || i >= TACHOGRAM_FIRST_AFTER;
}

void turbulence_add(struct turbulence_sums *sums, const struct tachogram *tachogram)
{
    const float *ms = tachogram->intervals_ms;
    moments_add(&sums->onset, tachogram_onset_percent(tachogram));
    for (int first = 0; first < TACHOGRAM_SLOPES; first++)
        moments_add(&sums->slopes[first], tachogram_slope(tachogram, first));
    for (int i = 0; i < TACHOGRAM_LENGTH; i++) {
        if (!isnan(ms[i]))
            sums->intervals_ms[i] += ms[i];
        if (i && is_sinus_position(i) && is_sinus_position(i - 1))
            sums->squared_steps_ms2 += (ms[i] - ms[i - 1]) * (ms[i] - ms[i - 1]);
    }
    shape_add(sums->shape, tachogram);
    sums->pulseless += isnan(ms[TACHOGRAM_COUPLING]) != 0;
    sums->uncorrected += tachogram->uncorrected;
    sums->in_af += tachogram->withheld == WITHHELD_AF;
}

/* The slope of the mean tachogram is the mean of the slopes. The steepest of eleven is biased upwards, so the lower
 * limit is one that holds for all eleven at once. */
static void measure_slope(const struct turbulence_sums *sums, struct turbulence *result)
{
    static const double TIE_MS_PER_BEAT = 1e-5;
    for (int first = 0; first < TACHOGRAM_SLOPES; first++) {
        const struct moments *slope = &sums->slopes[first];
        if (!first || slope->mean > result->ts_ms_per_beat + TIE_MS_PER_BEAT) {
            result->ts_ms_per_beat = slope->mean;
            result->tt_beats = first + 1;
        }
        result->ts_limits[0] =
            fmax(result->ts_limits[0], slope->mean - moments_margin(slope, TAIL_2_5_PERCENT_OVER_11));
        result->ts_limits[1] = fmax(result->ts_limits[1], slope->mean + moments_margin(slope, TAIL_2_5_PERCENT));
    }
}

static void measure(const struct turbulence_sums *sums, struct turbulence *result)
{
    int n = result->n;
    double onset_margin = moments_margin(&sums->onset, TAIL_2_5_PERCENT);
    result->to_percent = sums->onset.mean;
    result->to_limits[0] = result->to_percent - onset_margin;
    result->to_limits[1] = result->to_percent + onset_margin;
    measure_slope(sums, result);

    double sinus_ms = 0;
    for (int i = 0; i < TACHOGRAM_LENGTH; i++) {
        int count = is_sinus_position(i) ? n : n - sums->pulseless;
        result->mean_ms[i] = count ? sums->intervals_ms[i] / count : NAN;
        if (is_sinus_position(i))
            sinus_ms += result->mean_ms[i] / SINUS_INTERVALS;
    }
    double rmssd_ms = sqrt(sums->squared_steps_ms2 / SINUS_STEPS / n);
    result->corrected_ts =
        STANDARD_INTERVAL_MS / sinus_ms * (result->ts_ms_per_beat - NOISE_SLOPE_PER_RMSSD * rmssd_ms / sqrt(n));
    result->t_sigma = shape_index(sums->shape, n);
}

static enum verdict verdict_of(const struct turbulence *result)
{
    double ts_cutoff = result->cutoffs.ts_ms_per_beat;
    int abnormal = (result->to_percent >= result->cutoffs.to_percent) + (result->ts_ms_per_beat <= ts_cutoff);
    if (!abnormal && result->status == TURBULENCE_PROVISIONAL && result->corrected_ts <= ts_cutoff)
        return VERDICT_UNCERTAIN;
    return VERDICT_NORMAL + abnormal;
}

struct turbulence turbulence_of(const struct turbulence_sums *sums, enum withheld now)
{
    double uncorrected_share = sums->uncorrected ? (double)sums->uncorrected / sums->onset.n : 0;
    struct turbulence result = {
        .n = sums->onset.n,
        .pulseless = sums->pulseless,
        .to_percent = NAN,
        .ts_ms_per_beat = NAN,
        .tt_beats = NAN,
        .corrected_ts = NAN,
        .t_sigma = NAN,
        .to_limits = {NAN, NAN},
        .ts_limits = {NAN, NAN},
        .cutoffs = {TO_CUTOFF_PERCENT + uncorrected_share * UNCORRECTED_TO_BIAS_PERCENT,
                    TS_CUTOFF_MS_PER_BEAT + uncorrected_share * UNCORRECTED_TS_BIAS_MS_PER_BEAT, SHAPE_CUTOFF},
        .withheld = now,
    };
    if (result.n)
        measure(sums, &result);
    if (!now && sums->in_af > LARGEST_AF_SHARE * result.n)
        result.withheld = WITHHELD_AF;
    if (result.withheld) {
        result.status = TURBULENCE_WITHHELD;
    } else if (result.n >= TURBULENCE_PROVISIONAL_VPBS) {
        result.status = result.n >= TURBULENCE_ESTABLISHED_VPBS ? TURBULENCE_ESTABLISHED : TURBULENCE_PROVISIONAL;
        result.verdict = verdict_of(&result);
    }
    return result;
}

double turbulence_category(const struct turbulence *turbulence)
{
    return turbulence->verdict >= VERDICT_NORMAL ? (double)(turbulence->verdict - VERDICT_NORMAL) : NAN;
}
