#include "sim/shape.h"

#include "base/array.h"
#include "sim/random.h"

enum { STREAM_SIZES = 10 };
enum part { PART_P, PART_QRS, PART_T };

/* An ECG as a sum of Gaussian bumps, after McSharry's model. T waves are timed for a cycle of 1 s. */
struct bump {
    enum part part;
    double at_s, width_s;
    double mv[SIGNAL_MAX_CHANNELS];
};

static const struct bump CONDUCTED[] = {
    {PART_P, -0.165, 0.022, {0.13, 0.06, 0.08}}, {PART_QRS, -0.026, 0.008, {-0.09, 0.16, -0.11}},
    {PART_QRS, 0, 0.0105, {1.15, -0.25, 1.40}},  {PART_QRS, 0.026, 0.010, {-0.24, -0.85, -0.20}},
    {PART_T, 0.235, 0.060, {0.14, 0.05, 0.16}},  {PART_T, 0.290, 0.036, {0.19, 0.04, 0.22}},
};

static const struct bump VENTRICULAR[] = {
    {PART_QRS, -0.038, 0.018, {0.30, -0.25, 0.25}},
    {PART_QRS, 0.002, 0.023, {1.45, -1.35, 1.25}},
    {PART_QRS, 0.062, 0.024, {-0.42, 0.12, -0.35}},
    {PART_T, 0.270, 0.068, {-0.50, 0.48, -0.42}},
};

/* Left bundle branch block: a notched QRS of 150 ms, and a T wave that points the other way. */
static const struct bump BLOCKED[] = {
    {PART_P, -0.195, 0.022, {0.13, 0.06, 0.08}},
    {PART_QRS, -0.022, 0.019, {0.90, -1.10, 1.00}},
    {PART_QRS, 0.024, 0.023, {0.80, -1.00, 1.10}},
    {PART_T, 0.280, 0.062, {-0.32, 0.42, -0.38}},
};

/* From the apex of the right ventricle. */
static const struct bump PACED[] = {
    {PART_QRS, -0.005, 0.028, {-1.30, -1.00, -1.10}},
    {PART_QRS, 0.052, 0.024, {-0.45, -0.35, -0.30}},
    {PART_T, 0.290, 0.068, {0.48, 0.40, 0.42}},
};

static const double LONE_P_MV = 0.15;
static const double SPIKE_MV[SIGNAL_MAX_CHANNELS] = {2, -1.2, 0.8}, SPIKE_S = 0.006, SPIKE_BEFORE_R_S = 0.075;
/* The electrode then discharges the other way. */
static const double RECHARGE_SHARE = -0.06, RECHARGE_S = 0.03;

static const double BUMP_REACH = 4; /* widths, beyond which a bump is under a microvolt */
/* A pulse is a systolic wave and the one reflected from the lower body. Times are for a cycle of 0.83 s. */
static const double SYSTOLIC_PEAK_S = 0.16, REFLECTION_START_S = 0.27, REFLECTION_RISE_S = 0.18;
static const double SYSTOLIC_HALF_HEIGHT = 0.4645; /* where the curve below reaches 0.5, as a share of its rise */

struct wave_sizes wave_sizes_of(const struct scenario *scenario)
{
    uint64_t random = random_stream((uint64_t)scenario->seed, STREAM_SIZES);
    struct wave_sizes sizes;
    sizes.qrs_size = random_between(&random, 0.8, 1.2);
    sizes.t_size = random_between(&random, 0.6, 1.2);
    sizes.p_size = random_between(&random, 0.8, 1.2);
    sizes.vpb_size = random_between(&random, 0.85, 1.15);
    sizes.vpb_size *= random_next(&random) % 3 ? 1 : -1;
    sizes.dicrotic_size = random_between(&random, 0.30, 0.44);
    return sizes;
}

void shape_add_lone_p_wave(double since_s, double *leads_mv)
{
    const struct bump *p_wave = &CONDUCTED[0];
    double height = LONE_P_MV / p_wave->mv[0] * exp(-0.5 * pow(since_s / p_wave->width_s, 2));
    for (int lead = 0; lead < SIGNAL_MAX_CHANNELS; lead++)
        leads_mv[lead] += height * p_wave->mv[lead];
}

void shape_add_pacing_spike(double since_s, double *leads_mv)
{
    if (since_s < 0)
        return;
    double height = since_s < SPIKE_S ? 1 : RECHARGE_SHARE * exp(-since_s / RECHARGE_S);
    for (int lead = 0; lead < SIGNAL_MAX_CHANNELS; lead++)
        leads_mv[lead] += height * SPIKE_MV[lead];
}

static const struct bump *bumps_of(const struct heart_beat *beat, size_t *count)
{
    if (beat->label == BEAT_V) {
        *count = COUNT_OF(VENTRICULAR);
        return VENTRICULAR;
    }
    *count = beat->paced ? COUNT_OF(PACED) : beat->bundle_block ? COUNT_OF(BLOCKED) : COUNT_OF(CONDUCTED);
    return beat->paced ? PACED : beat->bundle_block ? BLOCKED : CONDUCTED;
}

void shape_add_ecg(const struct wave_sizes *sizes, const struct heart_beat *beat, double t_s, double *leads_mv)
{
    bool ventricular = beat->label == BEAT_V;
    size_t count;
    const struct bump *bumps = bumps_of(beat, &count);
    if (beat->paced)
        shape_add_pacing_spike(t_s - beat->t_s + SPIKE_BEFORE_R_S, leads_mv);
    double qt_scale = sqrt(beat->cycle_s < 1.4 ? beat->cycle_s : 1.4); /* Bazett */
    /* An atrial beat starts outside the sinus node, so its P wave is turned. */
    double p_size = !beat->p_wave ? 0 : beat->label == BEAT_S ? -0.7 * sizes->p_size : sizes->p_size;
    const double part_sizes[] = {[PART_P] = p_size, [PART_QRS] = sizes->qrs_size, [PART_T] = sizes->t_size};
    for (const struct bump *bump = bumps; bump < bumps + count; bump++) {
        double scale = bump->part == PART_T ? qt_scale : 1;
        double from_s = t_s - beat->t_s - bump->at_s * scale, width_s = bump->width_s * scale;
        if (fabs(from_s) > BUMP_REACH * width_s)
            continue;
        double height = (ventricular ? sizes->vpb_size : part_sizes[bump->part]) * exp(-0.5 * pow(from_s / width_s, 2));
        for (int lead = 0; lead < SIGNAL_MAX_CHANNELS; lead++)
            leads_mv[lead] += height * bump->mv[lead];
    }
}

double shape_pulse(const struct wave_sizes *sizes, const struct heart_beat *beat, double t_s)
{
    double scale = sqrt(fmin(beat->cycle_s, 1.1) / 0.83);
    double since_s = (t_s - beat->t_s - beat->transit_s) / scale + SYSTOLIC_HALF_HEIGHT * SYSTOLIC_PEAK_S;
    if (since_s <= 0 || !beat->stroke)
        return 0;
    double x = since_s / SYSTOLIC_PEAK_S, y = (since_s - REFLECTION_START_S) / REFLECTION_RISE_S;
    double systolic = x * x * x * exp(3 * (1 - x));
    double reflected = y > 0 ? y * y * exp(2 * (1 - y)) : 0;
    return beat->stroke * (systolic + sizes->dicrotic_size * reflected);
}
