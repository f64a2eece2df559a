#include "ecg/detector.h"

#include <assert.h>
#include <string.h>

#include "dsp/simd.h"
#include "ecg/false_qrs.h"

/* Log odds from the shape alone, beyond which a candidate is dropped at once, or decided without waiting. */
static const float SURELY_NO_QRS = -5, PLAIN = 4;
/* A likely one, or one on the T wave, waits no longer than lets the beat before it have its label within 1.5 s. */
static const float LIKELY = 1.5F;
enum { LABEL_DUE_STEPS = 108 };
/* Candidates within 290 ms are rivals for one beat. */
enum { RIVAL_STEPS = 36 };
/* A T wave is over 450 ms after its QRS. */
enum { T_WAVE_STEPS = 56 };
/* A filtered pacing spike can match a narrow QRS's template, and above these log odds it does not shelter behind it. */
static const float SURELY_FALSE = 2;
/* A close copy of a shape that is below these log odds is a QRS too. That spares the network most beats. */
static const float SURELY_REAL = -5, COPY_SIMILARITY = 0.97F;
enum { FALSE_QRS_MEMORY = 12, LEVEL_MEMORY = 8, MAX_FOUND = 16 };
static const float CLUTTER_SHARE = 0.15F, LEAST_ENERGY = RESOLUTION_MV * RESOLUTION_MV;
/* A beat this like the dominant shape is timed against it, so that all normal beats share one fiducial point. */
static const float TIMING_SIMILARITY = 0.7F;
/* No lead counts as steadier than this. */
static const float STEADIEST_MISMATCH = 0.002F;

_Static_assert(COMPLEX_STEPS - COMPLEX_MIDDLE + MAX_CENTRING <= SHAPE_AHEAD + 1, "a complex must lie in the trace");

void detector_init(struct detector *detector, int64_t step)
{
    memset(detector, 0, sizeof *detector);
    intervals_init(&detector->intervals);
    detector->gap_step = step;
    detector->last.step = step - REFRACTORY_STEPS;
    detector->last_s = detector->false_qrs_s = -INFINITY;
    detector->rejected_certainty = SURELY_NO_QRS;
}

void detector_offer(struct detector *detector, const struct candidate *candidate)
{
    if (candidate->qrs < SURELY_NO_QRS && candidate->lead[candidate->best].qrs < SURELY_NO_QRS + 1)
        return;
    assert(detector->waiting_count < MAX_WAITING);
    detector->waiting[detector->waiting_count++] = *candidate;
}

static float energy_ratio(const struct candidate *candidate, const struct candidate *other)
{
    float ratio = 0;
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        if (candidate->lead[lead].present && other->lead[lead].present)
            ratio += candidate->weight[lead] * log_ratio(candidate->lead[lead].energy, other->lead[lead].energy);
    }
    return ratio;
}

/* Against the usual QRS of the lead; 0 while that is unknown. */
static float relative_energy(const struct detector *detector, const struct lead_shape *shape, int lead)
{
    return detector->energy[lead] != 0 ? bounded(logf(shape->energy) - detector->energy[lead], -7, 5) : 0;
}

static void add_lead(struct inputs *inputs, const struct detector *detector, const struct candidate *candidate,
                     const struct match *match, int lead)
{
    const struct lead_shape *shape = &candidate->lead[lead];
    inputs_add(inputs, shape->qrs);
    inputs_add(inputs, shape->noise);
    inputs_add(inputs, relative_energy(detector, shape, lead));
    inputs_add(inputs, detector->usual_qrs[lead]);
    inputs_add(inputs, match->dominant.lead_similarity[lead]);
    inputs_add(inputs, match->nearest.lead_similarity[lead]);
}

static bool follows_rival(const struct detector *detector, const struct candidate *candidate)
{
    return candidate->step - detector->rejected_step < RIVAL_STEPS;
}

static void add_past(struct inputs *inputs, const struct detector *detector, const struct qrs *qrs)
{
    float since_s = step_time_s(qrs->seen.step - detector->last.step);
    inputs_add(inputs, qrs->after_gap ? 0 : log_ratio(bounded(since_s, 0, 4), 1));
    inputs_add(inputs, qrs->after_gap ? 0 : log_ratio(bounded(since_s, 0, 4), qrs->rhythm.median_s));
    inputs_add(inputs, qrs->after_gap ? 0 : bounded(fabsf(log_ratio(since_s, qrs->rhythm.last_s)), 0, 1));
    inputs_add(inputs, qrs->rhythm.unevenness);
    inputs_add(inputs, detector->last_certainty);
    inputs_add(inputs, detector->last.ventricular);
    inputs_add(inputs, energy_ratio(&qrs->seen, &detector->last));
    inputs_add(inputs, detector->clutter);
    /* Of a wide complex's two humps, the first may have been passed over for this one. */
    bool rival = follows_rival(detector, &qrs->seen);
    inputs_add(inputs, rival ? larger(detector->rejected_certainty - SURELY_NO_QRS, 0) : 0);
    inputs_add(inputs, (float)detector->found / MAX_FOUND);
}

/* The candidate's energy over that of one cycle earlier. A T wave was there then too, and a VPB on top of it was not.
 */
static float novelty(const struct detector *detector, const struct trace *trace, const struct qrs *qrs)
{
    int64_t earlier_step = qrs->seen.step - detector->cycle_steps;
    if (qrs->after_gap || earlier_step - SIMD_WIDTH < trace->end_step - TRACE_KEPT)
        return 0;
    float ratio = 0;
    for (int lead = 0; lead < trace->leads; lead++) {
        if (qrs->seen.lead[lead].present) {
            float earlier = floats_largest(trace_energy(trace, lead, earlier_step - SIMD_WIDTH), 2 * SIMD_WIDTH);
            ratio += qrs->seen.weight[lead] * log_ratio(qrs->seen.lead[lead].energy, larger(earlier, LEAST_ENERGY));
        }
    }
    return ratio;
}

/* The likeliest QRS among the later candidates that lie between two distances from the first. */
static const struct candidate *likeliest(const struct detector *detector, int from_steps, int to_steps)
{
    const struct candidate *best = NULL;
    for (int i = 1; i < detector->waiting_count; i++) {
        const struct candidate *later = &detector->waiting[i];
        int64_t distance = later->step - detector->waiting[0].step;
        if (distance >= from_steps && distance < to_steps && (!best || later->qrs > best->qrs))
            best = later;
    }
    return best;
}

static void add_later(struct inputs *inputs, const struct detector *detector, const struct qrs *qrs,
                      const struct candidate *later)
{
    float median_s = qrs->rhythm.median_s, since_last_s = later ? step_time_s(later->step - detector->last.step) : 0;
    inputs_add(inputs, later ? later->qrs : SURELY_NO_QRS);
    inputs_add(inputs, later ? energy_ratio(later, &qrs->seen) : 0);
    inputs_add(inputs, later ? step_time_s(later->step - qrs->seen.step) / median_s : 0);
    /* Near 0 if the rhythm would be steady without this candidate. */
    inputs_add(inputs, later && !qrs->after_gap ? bounded(fabsf(log_ratio(since_last_s, median_s)), 0, 1) : 1);
}

static float qrs_log_odds(const struct detector *detector, const struct ecg_model *model, const struct trace *trace,
                          const struct qrs *qrs, const struct match *match)
{
    const struct candidate *candidate = &qrs->seen;
    const struct templates *templates = &detector->templates;
    struct inputs inputs = {.count = 0};
    inputs_add(&inputs, candidate->qrs);
    inputs_add(&inputs, candidate->ventricular);
    inputs_add(&inputs, log_ratio(candidate->strength, 1));
    inputs_add(&inputs, candidate->second == candidate->best ? 0 : candidate->weight[candidate->second]);
    inputs_add(&inputs, candidate->spike.over_qrs);
    inputs_add(&inputs, match->nearest.similarity);
    inputs_add(&inputs, match->template <0 ? 0 : log_ratio(template_share(templates, match->template), 1));
    inputs_add(&inputs, match->template <0 ? 0 : templates->template[match->template].noise);
    add_lead(&inputs, detector, candidate, match, candidate->best);
    add_lead(&inputs, detector, candidate, match, candidate->second);
    add_past(&inputs, detector, qrs);
    add_later(&inputs, detector, qrs, likeliest(detector, 0, RIVAL_STEPS));
    add_later(&inputs, detector, qrs, likeliest(detector, RIVAL_STEPS, 2 * DOUBT_STEPS));
    inputs_add(&inputs, novelty(detector, trace, qrs));
    assert(inputs.count == DETECTION_INPUTS);
    float certainty;
    model_ask(model, NETWORK_DETECTION, step_time_s(candidate->step), 0, &inputs, &certainty);
    return bounded(certainty, -10, 10);
}

static void follow_levels(struct detector *detector, const struct candidate *candidate)
{
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        const struct lead_shape *shape = &candidate->lead[lead];
        if (!shape->present)
            continue;
        float share = share_of(detector->found, LEVEL_MEMORY);
        follow(&detector->usual_qrs[lead], shape->qrs, share);
        follow(&detector->energy[lead], logf(shape->energy),
               detector->energy[lead] != 0 ? share * (1 - shape->noise) : 1);
    }
}

/* In steps. A lead whose shape varies from beat to beat, as with breathing, counts less for a normal beat's time. */
static float timing_shift(const struct templates *templates, const struct qrs *qrs, const struct match *match)
{
    if (match->dominant.similarity < TIMING_SIMILARITY)
        return match->nearest.similarity < TIMING_SIMILARITY ? 0 : match->nearest.shift;
    if (qrs->seen.second == qrs->seen.best)
        return match->dominant.shift;
    const struct template *dominant = &templates->template[templates->dominant];
    float weights[MAX_LEADS];
    for (int lead = 0; lead < MAX_LEADS; lead++)
        weights[lead] = qrs->seen.weight[lead] / (larger(dominant->mismatch[lead], 0) + STEADIEST_MISMATCH);
    return complex_align(&qrs->complex, &dominant->complex, weights).shift;
}

static void accept(struct detector *detector, struct qrs *qrs, const struct match *match)
{
    qrs->t_s = step_time_s(qrs->centre_step) + timing_shift(&detector->templates, qrs, match) / GRID_HZ;
    qrs->interval_s = qrs->after_gap ? qrs->rhythm.mean_s : (float)(qrs->t_s - detector->last_s);
    if (!detector->intervals.count)
        qrs->rhythm.mean_s = qrs->interval_s;
    qrs->dominant_similarity = match->dominant.lead_similarity[qrs->seen.best];
    qrs->template = templates_learn(&detector->templates, qrs, match);
    bool dominant = qrs->template == detector->templates.dominant;
    if (!qrs->after_gap)
        intervals_add(&detector->intervals, qrs->interval_s, dominant && detector->last_was_dominant);
    detector->found += detector->found < MAX_FOUND;
    follow_levels(detector, &qrs->seen);
    detector->cycle_steps = qrs->seen.step - detector->last.step;
    detector->last = qrs->seen;
    detector->last_s = qrs->t_s;
    detector->last_certainty = qrs->certainty;
    detector->last_was_dominant = dominant;
    fade_towards(&detector->clutter, 0, CLUTTER_SHARE);
}

/* Complexes of one shape have one cause, so the last few of them decide together. */
static bool is_false_qrs(struct detector *detector, const struct ecg_model *model, const struct trace *trace,
                         struct qrs *qrs, const struct match *match)
{
    const struct template *dominant = &detector->templates.template[detector->templates.dominant];
    struct template *template = templates_same_shape(&detector->templates, qrs, match);
    bool copy_of_qrs = template && template->count >= WELL_KNOWN_BEATS && template->false_qrs < SURELY_REAL &&
                       match->nearest.similarity >= COPY_SIMILARITY;
    qrs->false_qrs = copy_of_qrs ? template->false_qrs : false_qrs_log_odds(model, qrs, dominant, trace->calibrated);
    if (!template)
        return qrs->false_qrs > 0 || (qrs->certainty < LIKELY && false_qrs_is_tiny(qrs, dominant));
    follow(&template->false_qrs, qrs->false_qrs, share_of(template->count + 1, FALSE_QRS_MEMORY));
    return template->false_qrs > 0 || qrs->false_qrs > SURELY_FALSE;
}

static bool decide_first(struct detector *detector, const struct ecg_model *model, const struct trace *trace,
                         struct qrs *qrs)
{
    const struct candidate *candidate = &detector->waiting[0];
    if (candidate->step - detector->last.step < REFRACTORY_STEPS)
        return false;
    qrs->seen = *candidate;
    qrs->centre_step = candidate_centre(candidate, trace);
    qrs->rhythm = detector->intervals.rhythm;
    qrs->beside_gap = candidate->step - detector->gap_step < T_WAVE_STEPS;
    qrs->after_gap = detector->gap_step > detector->last.step;
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        qrs->complex.lead[lead].present = false;
        if (candidate->lead[lead].present)
            complex_cut(&qrs->complex.lead[lead], trace_wave(trace, lead, qrs->centre_step));
    }
    struct match match = templates_match(&detector->templates, qrs);
    qrs->certainty = qrs_log_odds(detector, model, trace, qrs, &match);
    if (qrs->certainty > 0 && is_false_qrs(detector, model, trace, qrs, &match)) {
        detector->false_qrs_s = step_time_s(candidate->step);
        return false;
    }
    /* Two humps of one complex are one doubt. */
    float counted = follows_rival(detector, candidate) ? logistic(detector->rejected_certainty) : 0;
    detector->doubt += larger(logistic(-fabsf(qrs->certainty)) - (qrs->certainty > 0 ? counted : 0), 0);
    if (qrs->certainty > 0) {
        accept(detector, qrs, &match);
        return true;
    }
    follow(&detector->clutter, logistic(candidate->qrs + 2), CLUTTER_SHARE);
    detector->rejected_step = candidate->step;
    detector->rejected_certainty = qrs->certainty;
    return false;
}

static bool can_decide(const struct detector *detector, int64_t searched_step)
{
    if (!detector->waiting_count)
        return false;
    bool overdue = searched_step - LABEL_DUE_STEPS >= detector->last.step;
    int64_t first_step = detector->waiting[0].step;
    return searched_step - DOUBT_STEPS >= first_step || (overdue && first_step - detector->last.step < T_WAVE_STEPS) ||
           detector->waiting[detector->waiting_count - 1].qrs >= (overdue ? LIKELY : PLAIN);
}

bool detector_next(struct detector *detector, const struct ecg_model *model, const struct trace *trace,
                   int64_t searched_step, struct qrs *qrs)
{
    while (can_decide(detector, searched_step)) {
        bool found = decide_first(detector, model, trace, qrs);
        memmove(detector->waiting, detector->waiting + 1, --detector->waiting_count * sizeof *detector->waiting);
        if (found)
            return true;
    }
    return false;
}
