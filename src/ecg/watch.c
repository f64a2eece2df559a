#include "ecg/watch.h"

#include "dsp/lanes.h"
#include "ecg/fibrillation.h"

/* Longer than the slowest escape rhythm's interval. */
static const double FLAT_AFTER_S = 2.5;
/* Noise: enter and leave, in expected detection errors a second and in the clearest lead's noise. */
static const float NOISY_DOUBT = 0.25F, CALM_DOUBT = 0.12F, NOISY_LEAD = 0.6F, CALM_LEAD = 0.5F;
static const float DOUBT_SHARE = 0.12F, NOISE_SHARE = 0.15F;
/* Ventricular tachycardia: five wide complexes above 100 a minute. */
enum { TACHYCARDIA_BEATS = 5 };
static const float TACHYCARDIA_INTERVAL_S = 0.6F, WIDE = 1, MAX_RUN_NOISE = 0.45F;
/* Log odds of a complex that is plainly a conducted beat. */
static const float PLAIN_QRS = 3, NARROW = -2;
/* Fibrillation must show in this many statuses, and then lasts until they have all been outvoted. */
enum { FIBRILLATION_VOTES = 4, MAX_FIBRILLATION_VOTES = 6 };

void watch_init(struct watch *watch, double t_s)
{
    *watch = (struct watch){
        .status = {.t_s = t_s, .state = ECG_READABLE, .since_s = t_s, .last_qrs_s = -INFINITY, .learning = true},
        .watched_since_s = t_s,
        .last_narrow_s = {-INFINITY, -INFINITY},
    };
}

void watch_see_candidate(struct watch *watch, const struct candidate *candidate)
{
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        if (candidate->lead[lead].present)
            follow(&watch->noise[lead], candidate->lead[lead].noise, NOISE_SHARE);
    }
}

static bool is_plainly_narrow(const struct candidate *seen)
{
    const struct sighting *best = &seen->lead[seen->best];
    return best->qrs > PLAIN_QRS && best->ventricular < NARROW;
}

void watch_see_qrs(struct watch *watch, const struct qrs *qrs)
{
    const struct candidate *seen = &qrs->seen;
    watch->status.last_qrs_s = qrs->t_s;
    if (is_plainly_narrow(seen)) {
        watch->last_narrow_s[1] = watch->last_narrow_s[0];
        watch->last_narrow_s[0] = qrs->t_s;
    }
    if (seen->ventricular < WIDE || seen->noise > MAX_RUN_NOISE)
        watch->wide_run = 0;
    else if (qrs->after_gap || qrs->interval_s > TACHYCARDIA_INTERVAL_S)
        watch->wide_run = 1;
    else
        watch->wide_run += watch->wide_run < TACHYCARDIA_BEATS;
}

static bool is_off(const struct trace *trace, int lead)
{
    return trace_count_marks(trace, trace->lead[lead].missing, trace->end_step - STATUS_STEPS, STATUS_STEPS) ==
           STATUS_STEPS;
}

static bool looks_like_fibrillation(const struct watch *watch, const struct trace *trace)
{
    double window_start_s = step_time_s(trace->end_step - FIBRILLATION_STEPS);
    if (watch->last_narrow_s[1] > window_start_s || watch->watched_since_s > window_start_s)
        return false;
    for (int lead = 0; lead < trace->leads; lead++) {
        struct oscillation oscillation = oscillation_of(trace, lead);
        if (oscillation_is_fibrillation(&oscillation))
            return true;
    }
    return false;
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

static enum ecg_state judge(struct watch *watch, const struct trace *trace, float least_noise)
{
    const struct ecg_status *status = &watch->status;
    if (is_fibrillating(watch, trace))
        return ECG_FIBRILLATION;
    bool was_noisy = status->state == ECG_NOISY;
    if (watch->doubt_per_s > (was_noisy ? CALM_DOUBT : NOISY_DOUBT) ||
        least_noise > (was_noisy ? CALM_LEAD : NOISY_LEAD))
        return ECG_NOISY;
    return status->searched_s - fmax(status->last_qrs_s, watch->watched_since_s) > FLAT_AFTER_S ? ECG_FLAT
                                                                                                : ECG_READABLE;
}

void watch_update(struct watch *watch, const struct trace *trace, double searched_s, float doubt)
{
    struct ecg_status *status = &watch->status;
    status->t_s = step_time_s(trace->end_step);
    status->wave_end_step = trace->end_step;
    status->searched_s = searched_s;
    follow(&watch->doubt_per_s, doubt * GRID_HZ / STATUS_STEPS + 1e-6F, DOUBT_SHARE);

    bool on = false;
    float least_noise = 1;
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        status->lead_quality[lead] = NAN;
        status->wave_end[lead] = NULL;
        if (lead >= trace->leads || is_off(trace, lead))
            continue;
        on = true;
        status->wave_end[lead] = trace_wave(trace, lead, trace->end_step);
        status->lead_quality[lead] = 1 - watch->noise[lead];
        least_noise = fminf(least_noise, watch->noise[lead]);
    }
    if (!on)
        watch->watched_since_s = status->t_s;
    enum ecg_state now = on ? judge(watch, trace, least_noise) : ECG_OFF;
    if (now != status->state)
        status->since_s = now == ECG_FLAT ? fmax(status->last_qrs_s, watch->watched_since_s) : status->t_s;
    status->state = now;
    status->quality = 1 - least_noise;
    status->ventricular_tachycardia =
        on && watch->wide_run >= TACHYCARDIA_BEATS && searched_s - status->last_qrs_s < 2 * TACHYCARDIA_INTERVAL_S;
}
