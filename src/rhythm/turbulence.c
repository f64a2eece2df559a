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

/* An index is clear of its cut-off from this many standard errors on. */
static const double CLEAR_ERRORS = 1.25;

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

static struct turbulence_cutoffs cutoffs_of(const struct turbulence_sums *sums)
{
    double uncorrected_share = sums->uncorrected ? (double)sums->uncorrected / sums->onset.n : 0;
    return (struct turbulence_cutoffs){TO_CUTOFF_PERCENT + uncorrected_share * UNCORRECTED_TO_BIAS_PERCENT,
                                       TS_CUTOFF_MS_PER_BEAT + uncorrected_share * UNCORRECTED_TS_BIAS_MS_PER_BEAT,
                                       SHAPE_CUTOFF};
}

/* The slope of the mean tachogram is the mean of the slopes. */
static int steepest_slope(const struct turbulence_sums *sums)
{
    static const double TIE_MS_PER_BEAT = 1e-5;
    int steepest = 0;
    for (int first = 1; first < TACHOGRAM_SLOPES; first++)
        if (sums->slopes[first].mean > sums->slopes[steepest].mean + TIE_MS_PER_BEAT)
            steepest = first;
    return steepest;
}

static double corrected_slope(const struct turbulence_sums *sums, double ts_ms_per_beat)
{
    int n = sums->onset.n;
    double sinus_ms = 0, rmssd_ms = sqrt(sums->squared_steps_ms2 / SINUS_STEPS / n);
    for (int i = 0; i < TACHOGRAM_LENGTH; i++)
        sinus_ms += is_sinus_position(i) ? sums->intervals_ms[i] / n / SINUS_INTERVALS : 0;
    return STANDARD_INTERVAL_MS / sinus_ms * (ts_ms_per_beat - NOISE_SLOPE_PER_RMSSD * rmssd_ms / sqrt(n));
}

/* An index takes a side once it is clear of its cut-off, and keeps that side until it crosses the cut-off. */
static enum index_side side_of(enum index_side held, double normal_by, const struct moments *index)
{
    enum index_side side = normal_by > 0 ? INDEX_NORMAL : INDEX_ABNORMAL;
    bool clear = side == held || fabs(normal_by) >= CLEAR_ERRORS * moments_sd(index) / sqrt(index->n);
    return clear ? side : INDEX_BORDERLINE;
}

static void follow_sides(struct turbulence_sums *sums)
{
    struct turbulence_cutoffs cutoffs = cutoffs_of(sums);
    const struct moments *slope = &sums->slopes[steepest_slope(sums)];
    enum index_side slope_side = side_of(sums->slope_side, slope->mean - cutoffs.ts_ms_per_beat, slope);
    /* With few VPBs, noise alone makes the steepest of eleven slopes look normal. */
    bool may_be_noise = slope_side == INDEX_NORMAL && sums->slope_side != INDEX_NORMAL &&
                        slope->n < TURBULENCE_ESTABLISHED_VPBS &&
                        corrected_slope(sums, slope->mean) <= cutoffs.ts_ms_per_beat;
    sums->slope_side = may_be_noise ? INDEX_BORDERLINE : slope_side;
    sums->onset_side = side_of(sums->onset_side, cutoffs.to_percent - sums->onset.mean, &sums->onset);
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
    if (sums->onset.n >= TURBULENCE_PROVISIONAL_VPBS)
        follow_sides(sums);
}

/* The steepest of eleven slopes is biased upwards, so the lower limit is one that holds for all eleven at once. */
static void measure_slope(const struct turbulence_sums *sums, struct turbulence *result)
{
    int steepest = steepest_slope(sums);
    result->ts_ms_per_beat = sums->slopes[steepest].mean;
    result->tt_beats = steepest + 1;
    for (const struct moments *slope = sums->slopes; slope < sums->slopes + TACHOGRAM_SLOPES; slope++) {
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

    for (int i = 0; i < TACHOGRAM_LENGTH; i++) {
        int count = is_sinus_position(i) ? n : n - sums->pulseless;
        result->mean_ms[i] = count ? sums->intervals_ms[i] / count : NAN;
    }
    result->corrected_ts = corrected_slope(sums, result->ts_ms_per_beat);
    result->t_sigma = shape_index(sums->shape, n);
}

static enum verdict verdict_of(const struct turbulence_sums *sums)
{
    if (sums->onset_side == INDEX_BORDERLINE || sums->slope_side == INDEX_BORDERLINE)
        return VERDICT_UNCERTAIN;
    return VERDICT_NORMAL + (sums->onset_side == INDEX_ABNORMAL) + (sums->slope_side == INDEX_ABNORMAL);
}

struct turbulence turbulence_of(const struct turbulence_sums *sums, enum withheld now)
{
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
        .cutoffs = cutoffs_of(sums),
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
        result.verdict = verdict_of(sums);
    }
    return result;
}

double turbulence_category(const struct turbulence *turbulence)
{
    return turbulence->verdict >= VERDICT_NORMAL ? (double)(turbulence->verdict - VERDICT_NORMAL) : NAN;
}
