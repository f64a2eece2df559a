#include "ecg/lead_quality.h"

#include "dsp/simd.h"

/* Each looks back about two seconds. */
static const float NOISE_SHARE = 0.15F, BLINDNESS_SHARE = 0.3F;
/* Noise makes candidates all the time, so a second without one is a quiet one. */
static const double QUIET_AFTER_S = 1;
/* A lead whose QRS has less slope energy than this, in squared millivolts, does not show it. */
static const float VISIBLE_ENERGY = 0.0004F;
/* Nor does one that gives no more than these log odds for a QRS that is plain in another. */
static const float UNRECOGNISED_QRS = 1;
/* A saturated lead lies further from its level of the last ten seconds than this, and than its QRS is high. */
static const float MIN_SATURATION_MV = 0.3F, LEVEL_SHARE = 0.025F;
/* No QRS can hide in two seconds that stay within this share of its height. */
static const float SMALL_WAVES_SHARE = 0.3F;
enum { SMALL_WAVES_STEPS = 256 };
_Static_assert(STATUS_STEPS / BLOCK_STEPS == SIMD_WIDTH, "is_saturated reads the blocks of one status at once");

void lead_quality_add_candidate(struct lead_quality *leads, const struct candidate *candidate)
{
    leads->last_candidate_s = step_time_s(candidate->step);
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        if (candidate->lead[lead].present)
            follow(&leads->noise[lead], candidate->lead[lead].noise, NOISE_SHARE);
    }
}

static bool is_blind(const struct candidate *seen, int lead)
{
    return seen->lead[lead].energy < VISIBLE_ENERGY ||
           (seen->lead[lead].qrs < UNRECOGNISED_QRS && seen->lead[seen->best].qrs > PLAIN_QRS);
}

void lead_quality_add_qrs(struct lead_quality *leads, const struct qrs *qrs, bool conducted)
{
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        fade_towards(&leads->blindness[lead], is_blind(&qrs->seen, lead), BLINDNESS_SHARE);
        if (conducted)
            leads->qrs_mv[lead] = qrs->seen.lead[lead].amplitude_mv;
    }
}

static bool is_off(const struct trace *trace, int lead)
{
    const uint8_t *missing = trace->lead[lead].missing + trace_block(trace, trace->end_step - STATUS_STEPS);
    for (int block = 0; block < STATUS_STEPS / BLOCK_STEPS; block++) {
        if (missing[block] != UINT8_MAX)
            return false;
    }
    return true;
}

static float level_now_mv(const struct trace *trace, int lead)
{
    return trace->lead[lead].baseline_mv + *trace_wave(trace, lead, trace->end_step - 1);
}

/* An amplifier at the end of its range gives one value, far from the lead's usual level. A heart at rest does not. */
static bool is_saturated(struct lead_quality *leads, const struct trace *trace, int lead)
{
    const struct trace_lead *held = &trace->lead[lead];
    float level_mv = level_now_mv(trace, lead);
    if (floats_largest(held->sharpness + trace_block(trace, trace->end_step - STATUS_STEPS), SIMD_WIDTH) > 0) {
        follow(&leads->level_mv[lead], level_mv, LEVEL_SHARE);
        return false;
    }
    return leads->qrs_mv[lead] > 0 &&
           fabsf(level_mv - leads->level_mv[lead]) > larger(leads->qrs_mv[lead], MIN_SATURATION_MV);
}

static bool is_too_small_to_hide_qrs(const struct lead_quality *leads, const struct trace *trace, int lead)
{
    float range_mv = floats_range(trace_wave(trace, lead, trace->end_step - SMALL_WAVES_STEPS), SMALL_WAVES_STEPS);
    return range_mv < SMALL_WAVES_SHARE * leads->qrs_mv[lead];
}

bool lead_quality_is_quiet(const struct lead_quality *leads, double searched_s)
{
    return searched_s - leads->last_candidate_s > QUIET_AFTER_S;
}

bool lead_quality_update(struct lead_quality *leads, const struct trace *trace, bool silent, struct ecg_status *status)
{
    bool on = false, quiet = lead_quality_is_quiet(leads, status->searched_s);
    status->quality = 0;
    leads->only_small_waves = silent;
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        status->lead_quality[lead] = NAN;
        status->wave_end[lead] = NULL;
        if (quiet)
            fade_towards(&leads->noise[lead], 0, NOISE_SHARE);
        if (quiet && silent)
            fade_towards(&leads->blindness[lead], 0, BLINDNESS_SHARE);
        if (lead >= trace->leads)
            continue;
        if (is_off(trace, lead)) {
            /* The signal will resume from the level that is held, which may be the converter's limit. */
            leads->level_mv[lead] = level_now_mv(trace, lead);
            continue;
        }
        on = true;
        status->wave_end[lead] = trace_wave(trace, lead, trace->end_step);
        bool saturated = is_saturated(leads, trace, lead);
        status->lead_quality[lead] = saturated ? 0 : (1 - leads->noise[lead]) * (1 - leads->blindness[lead]);
        leads->only_small_waves = leads->only_small_waves && !saturated && is_too_small_to_hide_qrs(leads, trace, lead);
        status->quality = larger(status->quality, status->lead_quality[lead]);
    }
    return on;
}
