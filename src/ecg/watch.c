#include "ecg/watch.h"

#include "dsp/simd.h"
#include "ecg/fibrillation.h"

/* Longer than the interval of an escape rhythm at 25 a minute. */
static const double FLAT_AFTER_S = 2.5;
/* Noise begins and ends at these, in expected detection errors a second, or in the clearest lead's noise. */
static const float NOISY_DOUBT = 0.25F, CALM_DOUBT = 0.12F, NOISY_LEAD = 0.6F, CALM_LEAD = 0.5F;
/* Each looks back about two seconds. */
static const float DOUBT_SHARE = 0.12F, NOISE_SHARE = 0.15F, BLINDNESS_SHARE = 0.3F;
/* Noise makes candidates all the time, so a second without one is a quiet one. */
static const double QUIET_AFTER_S = 1;
/* A lead whose QRS has less slope energy than this, in squared millivolts, does not show it. */
static const float VISIBLE_ENERGY = 0.0004F;
/* Nor does one that gives no more than these log odds for a QRS that is plain in another. */
static const float UNRECOGNISED_QRS = 1;
/* A saturated lead lies further from its level of the last ten seconds than this, and than its QRS is high. */
static const float MIN_SATURATION_MV = 0.3F, LEVEL_SHARE = 0.025F;
_Static_assert(STATUS_STEPS / BLOCK_STEPS == SIMD_WIDTH, "is_saturated reads the blocks of one status at once");

/* Ventricular tachycardia: five complexes above 100 a minute, with these log odds of being ventricular. */
enum { TACHYCARDIA_BEATS = 5 };
static const float TACHYCARDIA_INTERVAL_S = 0.6F, WIDE = 1, MAX_RUN_NOISE = 0.45F;
/* A wide complex that was the patient's normal beat at a slower rate is a bundle branch block or paced. */
static const float BLOCK_INTERVAL_S = 0.42F;

/* A beat is plainly conducted if it has these log odds, or is this like a well-known narrow normal beat. */
static const float PLAIN_QRS = 3, NARROW = -2, FAMILIAR_SIMILARITY = 0.75F;
enum { WELL_KNOWN_BEATS = 16 };
/* Below 180 a minute a run of wide complexes is a tachycardia, however like a sine it looks. */
static const float SLOWEST_FLUTTER_HZ = 3;
/* Notches raise a wave's measured frequency above its rate by up to this; by more, beats are being missed. */
static const float MAX_SWINGS_PER_BEAT = 1.6F;
/* A lead this clean that rests between its beats proves that another lead's swings are artefact. */
static const float WITNESS_NOISE = 0.3F;
/* Fibrillation must show in this many statuses, and then lasts until they have all been outvoted. */
enum { FIBRILLATION_VOTES = 4, MAX_FIBRILLATION_VOTES = 6 };

void watch_init(struct watch *watch)
{
    *watch = (struct watch){
        .status = {.state = ECG_READABLE, .last_qrs_s = -INFINITY, .learning = true},
        .last_conducted_s = {-INFINITY, -INFINITY},
        .interval_s = 1,
    };
}

void watch_see_candidate(struct watch *watch, const struct candidate *candidate)
{
    watch->last_candidate_s = step_time_s(candidate->step);
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        if (candidate->lead[lead].present)
            follow(&watch->noise[lead], candidate->lead[lead].noise, NOISE_SHARE);
    }
}

static bool is_conducted(const struct qrs *qrs, const struct template *dominant)
{
    const struct sighting *best = &qrs->seen.lead[qrs->seen.best];
    bool familiar = dominant->count >= WELL_KNOWN_BEATS && dominant->ventricular < NARROW &&
                    qrs->dominant_similarity > FAMILIAR_SIMILARITY;
    return familiar || (best->qrs > PLAIN_QRS && best->ventricular < NARROW);
}

static bool is_blind(const struct candidate *seen, int lead)
{
    return seen->lead[lead].energy < VISIBLE_ENERGY ||
           (seen->lead[lead].qrs < UNRECOGNISED_QRS && seen->lead[seen->best].qrs > PLAIN_QRS);
}

static bool is_wide_and_new(const struct qrs *qrs, const struct template *dominant)
{
    bool usual = dominant->count >= WELL_KNOWN_BEATS && dominant->usual_interval_s > BLOCK_INTERVAL_S &&
                 qrs->dominant_similarity > FAMILIAR_SIMILARITY;
    return qrs->seen.ventricular >= WIDE && qrs->seen.noise <= MAX_RUN_NOISE && !usual;
}

/* One missed complex does not end a tachycardia. */
static bool continues_run(const struct watch *watch, const struct qrs *qrs)
{
    bool under_way = watch->wide_run >= TACHYCARDIA_BEATS && qrs->tempo.last_s <= TACHYCARDIA_INTERVAL_S;
    return qrs->interval_s <= (under_way ? 2 : 1) * TACHYCARDIA_INTERVAL_S;
}

void watch_see_qrs(struct watch *watch, const struct qrs *qrs, const struct templates *templates)
{
    const struct template *dominant = &templates->template[templates->dominant];
    watch->status.last_qrs_s = qrs->t_s;
    watch->interval_s = qrs->tempo.median_s;
    for (int lead = 0; lead < MAX_LEADS; lead++)
        fade_towards(&watch->blindness[lead], is_blind(&qrs->seen, lead), BLINDNESS_SHARE);
    if (is_conducted(qrs, dominant)) {
        watch->last_conducted_s[1] = watch->last_conducted_s[0];
        watch->last_conducted_s[0] = qrs->t_s;
        for (int lead = 0; lead < MAX_LEADS; lead++)
            watch->qrs_mv[lead] = qrs->seen.lead[lead].amplitude_mv;
    }
    if (!is_wide_and_new(qrs, dominant))
        watch->wide_run = 0;
    else if (qrs->after_gap || !continues_run(watch, qrs))
        watch->wide_run = 1;
    else
        watch->wide_run += watch->wide_run < TACHYCARDIA_BEATS;
}

static bool is_tachycardia(const struct watch *watch, float frequency_hz)
{
    if (frequency_hz * watch->interval_s < MAX_SWINGS_PER_BEAT)
        frequency_hz = fminf(frequency_hz, 1 / watch->interval_s);
    return watch->status.ventricular_tachycardia && frequency_hz < SLOWEST_FLUTTER_HZ;
}

static bool looks_like_fibrillation(const struct watch *watch, const struct trace *trace)
{
    const struct ecg_status *status = &watch->status;
    double window_start_s = step_time_s(trace->end_step - FIBRILLATION_STEPS);
    if (watch->last_conducted_s[1] > window_start_s || watch->watched_since_s > window_start_s)
        return false;
    bool found = false;
    for (int lead = 0; lead < trace->leads; lead++) {
        if (!status->wave_end[lead])
            continue;
        struct oscillation oscillation = oscillation_of(trace, lead);
        if (oscillation_rests(&oscillation) && status->lead_quality[lead] > 1 - WITNESS_NOISE)
            return false;
        found |= oscillation_is_fibrillation(&oscillation) && !is_tachycardia(watch, oscillation.frequency_hz);
    }
    return found;
}

static bool is_fibrillating(struct watch *watch, const struct trace *trace)
{
    int *votes = &watch->fibrillation_votes;
    if (looks_like_fibrillation(watch, trace))
        *votes += *votes < MAX_FIBRILLATION_VOTES;
    else
        *votes -= *votes > 0;
    return *votes >= (watch->status.state == ECG_FIBRILLATION ? 1 : FIBRILLATION_VOTES);
}

static double silent_since_s(const struct watch *watch)
{
    return fmax(watch->status.last_qrs_s, watch->watched_since_s);
}

static enum ecg_state judge(struct watch *watch, const struct trace *trace)
{
    const struct ecg_status *status = &watch->status;
    if (is_fibrillating(watch, trace))
        return ECG_FIBRILLATION;
    bool was_noisy = status->state == ECG_NOISY;
    if (watch->doubt_per_s > (was_noisy ? CALM_DOUBT : NOISY_DOUBT) ||
        1 - status->quality > (was_noisy ? CALM_LEAD : NOISY_LEAD))
        return ECG_NOISY;
    return status->searched_s - silent_since_s(watch) > FLAT_AFTER_S ? ECG_FLAT : ECG_READABLE;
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

/* An amplifier at the end of its range gives one value, far from the lead's usual level. A heart at rest does not. */
static bool is_saturated(struct watch *watch, const struct trace *trace, int lead)
{
    const struct trace_lead *held = &trace->lead[lead];
    float level_mv = held->baseline_mv + *trace_wave(trace, lead, trace->end_step - 1);
    if (floats_largest(held->sharpness + trace_block(trace, trace->end_step - STATUS_STEPS), SIMD_WIDTH) > 0) {
        follow(&watch->level_mv[lead], level_mv, LEVEL_SHARE);
        return false;
    }
    return watch->qrs_mv[lead] > 0 &&
           fabsf(level_mv - watch->level_mv[lead]) > larger(watch->qrs_mv[lead], MIN_SATURATION_MV);
}

static bool is_quiet(const struct watch *watch)
{
    return watch->status.searched_s - watch->last_candidate_s > QUIET_AFTER_S;
}

/* Returns whether any is on. */
static bool describe_leads(struct watch *watch, const struct trace *trace)
{
    struct ecg_status *status = &watch->status;
    bool on = false, quiet = is_quiet(watch);
    bool silent = status->searched_s - silent_since_s(watch) > FLAT_AFTER_S;
    status->quality = 0;
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        status->lead_quality[lead] = NAN;
        status->wave_end[lead] = NULL;
        if (quiet)
            fade_towards(&watch->noise[lead], 0, NOISE_SHARE);
        if (quiet && silent)
            fade_towards(&watch->blindness[lead], 0, BLINDNESS_SHARE);
        if (lead >= trace->leads || is_off(trace, lead))
            continue;
        on = true;
        status->wave_end[lead] = trace_wave(trace, lead, trace->end_step);
        status->lead_quality[lead] = (1 - watch->noise[lead]) * (1 - watch->blindness[lead]);
        if (is_saturated(watch, trace, lead))
            status->lead_quality[lead] = 0;
        status->quality = larger(status->quality, status->lead_quality[lead]);
    }
    return on;
}

void watch_update(struct watch *watch, const struct trace *trace, double searched_s, float doubt)
{
    struct ecg_status *status = &watch->status;
    status->t_s = step_time_s(trace->end_step);
    status->wave_end_step = trace->end_step;
    status->searched_s = searched_s;
    fade_towards(&watch->doubt_per_s, doubt * GRID_HZ / STATUS_STEPS, DOUBT_SHARE);
    bool on = describe_leads(watch, trace);
    if (is_quiet(watch))
        watch->doubt_per_s = fminf(watch->doubt_per_s, NOISY_DOUBT);
    if (!on)
        watch->watched_since_s = status->t_s;
    status->ventricular_tachycardia =
        on && watch->wide_run >= TACHYCARDIA_BEATS && searched_s - status->last_qrs_s < 2 * TACHYCARDIA_INTERVAL_S;
    enum ecg_state state = on ? judge(watch, trace) : ECG_OFF;
    if (state != status->state)
        status->since_s = state == ECG_FLAT ? silent_since_s(watch) : status->t_s;
    status->state = state;
}
