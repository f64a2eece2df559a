#include "ecg/status_tracker.h"

#include <string.h>

/* Longer than the interval of an escape rhythm at 25 a minute. */
static const double FLAT_AFTER_S = 2.5;
/* Noise begins and ends at these, in expected detection errors a second, or in the clearest lead's noise. */
static const float NOISY_DOUBT = 0.25F, CALM_DOUBT = 0.12F, NOISY_LEAD = 0.6F, CALM_LEAD = 0.5F;
/* It looks back about two seconds. */
static const float DOUBT_SHARE = 0.12F;
/* Below these log odds of being ventricular, a complex is plainly narrow. */
static const float NARROW = -2;
/* A clean shape with so many beats, slower than this, is no chance likeness of fibrillation waves. */
enum { RECURRING_BEATS = 6 };
static const float RECURRING_BPM = 130, RECURRING_NOISE = 0.35F;
/* Below 180 a minute a run of wide complexes is a tachycardia, however like a sine it looks. */
static const float SLOWEST_FLUTTER_HZ = 3;
/* Notches raise a wave's measured frequency above its rate by up to this; by more, beats are being missed. */
static const float MAX_SWINGS_PER_BEAT = 1.6F;
/* A break makes a regular wave look irregular, so the search for fibrillation waits until it has passed. It does so no
 * more often than this, or on a line that keeps breaking it would wait for ever. */
static const double BREAKS_APART_S = 10;
/* A lead of this quality that rests between its beats proves that another lead's swings are artefact. */
static const float CLEAN_LEAD_QUALITY = 0.7F;

void status_tracker_init(struct status_tracker *tracker)
{
    *tracker = (struct status_tracker){
        .status = {.state = ECG_READABLE,
                   .last_qrs_s = -INFINITY,
                   .last_false_qrs_s = -INFINITY,
                   .last_gap_s = -INFINITY,
                   .learning = true},
        .conducted_s = {-INFINITY, -INFINITY},
        .recurring_s = -INFINITY,
        .broken_s = -INFINITY,
        .interval_s = 1,
    };
    wide_rhythm_init(&tracker->wide_rhythm);
}

void status_tracker_break(struct status_tracker *tracker)
{
    if (tracker->status.t_s - tracker->broken_s > BREAKS_APART_S)
        tracker->broken_s = tracker->status.t_s;
}

static bool is_conducted(const struct qrs *qrs, const struct template *dominant)
{
    const struct lead_shape *best = &qrs->seen.lead[qrs->seen.best];
    bool familiar = dominant->count >= WELL_KNOWN_BEATS && dominant->ventricular < NARROW &&
                    qrs->dominant_similarity > FAMILIAR_SIMILARITY;
    return familiar || (best->qrs > PLAIN_QRS && best->ventricular < NARROW);
}

static bool is_recurring(const struct template *own)
{
    return own->count >= RECURRING_BEATS && own->noise < RECURRING_NOISE && own->interval_s > 60 / RECURRING_BPM;
}

void status_tracker_add_qrs(struct status_tracker *tracker, const struct qrs *qrs, const struct templates *templates)
{
    const struct template *dominant = &templates->template[templates->dominant];
    bool conducted = is_conducted(qrs, dominant);
    tracker->status.last_qrs_s = qrs->t_s;
    tracker->interval_s = qrs->rhythm.median_s;
    if (conducted) {
        tracker->conducted_s[1] = tracker->conducted_s[0];
        tracker->conducted_s[0] = qrs->t_s;
    }
    if (is_recurring(&templates->template[qrs->template]))
        tracker->recurring_s = qrs->t_s;
    lead_quality_add_qrs(&tracker->leads, qrs, conducted);
    wide_rhythm_add_qrs(&tracker->wide_rhythm, qrs, templates);
}

/* A very wide QRS with a large T wave leaves no level line either, but its beats recur in a known shape. So do those of
 * a fast tachycardia in which every second beat is missed, and then the wave itself repeats faster. */
static bool shows_slower_beats(const struct status_tracker *tracker, const struct trace *trace, int lead,
                               double since_s)
{
    if (tracker->recurring_s <= since_s)
        return false;
    struct periodicity periodicity = periodicity_of(trace, lead);
    return periodicity.regularity < PERIODIC || periodicity.rate_bpm < RECURRING_BPM;
}

static bool is_slower_than_flutter(const struct status_tracker *tracker, float frequency_hz)
{
    if (frequency_hz * tracker->interval_s < MAX_SWINGS_PER_BEAT)
        frequency_hz = fminf(frequency_hz, 1 / tracker->interval_s);
    return tracker->status.wide_tachycardia && frequency_hz < SLOWEST_FLUTTER_HZ;
}

/* Marks the leads that swing like a sine, unless something shows that there are beats. */
static void find_swinging_leads(const struct status_tracker *tracker, const struct trace *trace, bool *swings)
{
    const struct ecg_status *status = &tracker->status;
    double window_start_s = step_time_s(trace->end_step - OSCILLATION_STEPS);
    if (tracker->conducted_s[1] > window_start_s || fmax(tracker->resumed_s, tracker->broken_s) > window_start_s)
        return;
    for (int lead = 0; lead < trace->leads; lead++) {
        if (!status->wave_end[lead])
            continue;
        struct oscillation oscillation = oscillation_of(trace, lead);
        if (oscillation_rests(&oscillation) && status->lead_quality[lead] > CLEAN_LEAD_QUALITY) {
            memset(swings, 0, MAX_LEADS * sizeof *swings);
            return;
        }
        swings[lead] = oscillation_is_like_sine(&oscillation) &&
                       !is_slower_than_flutter(tracker, oscillation.frequency_hz) &&
                       !shows_slower_beats(tracker, trace, lead, window_start_s);
    }
}

static double silent_since_s(const struct status_tracker *tracker)
{
    return fmax(tracker->status.last_qrs_s, tracker->resumed_s);
}

static enum ecg_state state_now(const struct status_tracker *tracker, bool silent)
{
    const struct ecg_status *status = &tracker->status;
    if (tracker->fibrillation.swinging)
        return tracker->fibrillation.monomorphic ? ECG_MONOMORPHIC : ECG_FIBRILLATION;
    /* Noise and doubt are measured against each candidate's own height, so small waves alone can raise them. */
    if (tracker->leads.only_small_waves)
        return ECG_FLAT;
    bool was_noisy = status->state == ECG_NOISY;
    if (tracker->doubt_per_s > (was_noisy ? CALM_DOUBT : NOISY_DOUBT) ||
        1 - status->quality > (was_noisy ? CALM_LEAD : NOISY_LEAD))
        return ECG_NOISY;
    return silent ? ECG_FLAT : ECG_READABLE;
}

void status_tracker_update(struct status_tracker *tracker, const struct trace *trace, double searched_s, float doubt)
{
    struct ecg_status *status = &tracker->status;
    status->t_s = step_time_s(trace->end_step);
    status->wave_end_step = trace->end_step;
    status->searched_s = searched_s;
    fade_towards(&tracker->doubt_per_s, doubt * GRID_HZ / STATUS_STEPS, DOUBT_SHARE);
    bool silent = searched_s - silent_since_s(tracker) > FLAT_AFTER_S;
    bool on = lead_quality_update(&tracker->leads, trace, silent, status);
    if (lead_quality_is_quiet(&tracker->leads, searched_s))
        tracker->doubt_per_s = fminf(tracker->doubt_per_s, NOISY_DOUBT);
    if (!on)
        tracker->resumed_s = status->t_s;
    status->morphology = tracker->wide_rhythm.morphology;
    status->wide_tachycardia = on && wide_rhythm_is_tachycardia(&tracker->wide_rhythm, searched_s - status->last_qrs_s);
    bool swings[MAX_LEADS] = {false};
    find_swinging_leads(tracker, trace, swings);
    fibrillation_update(&tracker->fibrillation, trace, swings);

    enum ecg_state state = on ? state_now(tracker, silent) : ECG_OFF;
    status->monomorphic_bpm = state == ECG_MONOMORPHIC ? tracker->fibrillation.rate_bpm : 0;
    if (state != status->state)
        status->since_s = state == ECG_FLAT ? silent_since_s(tracker) : status->t_s;
    status->state = state;
}
