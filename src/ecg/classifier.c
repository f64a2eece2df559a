#include "ecg/classifier.h"

#include <assert.h>

enum { USUAL_MEMORY = 16, TEMPLATE_MEMORY = 32 };
/* The share of a beat's log odds that earlier beats of its shape can have, each with no more than these log odds. */
static const float TEMPLATE_WEIGHT = 0.6F, SURE_LOG_ODDS = 4;
/* A supraventricular beat comes before this share of the usual interval. */
static const float PREMATURE = 0.93F;
static const float NORMAL_WIDTH_MS = 90;
/* Floors under the usual differences of normal beats, so that a very steady patient's ratios stay sane. */
static const float MIN_MISMATCH = 0.01F, MIN_DISTANCE = 0.05F;
/* An ectopic beat is not claimed for a complex whose chance of being real and ectopic is below this. */
static const float MIN_ECTOPIC_CHANCE = 0.5F;
/* Above this noise a beat with more than this chance of being ventricular is not called normal either. */
static const float NOISY_BEAT = 0.4F, DOUBTFUL_CHANCE = 0.25F;
/* Above this noise no beat is called normal. */
static const float UNREADABLE_NOISE = 0.65F;

/* A beat with lost samples is normal only if it is this like the normal shape. */
static const float INTACT_SIMILARITY = 0.7F;

/* One beat beside the dominant shape. */
struct comparison {
    const struct template *own, *dominant;
    struct alignment beat, kind; /* of the beat, and of its template */
    struct contrast contrast[MAX_LEADS];
    float width_ms[MAX_LEADS], widening[MAX_LEADS]; /* the latter as a logarithm */
};

static struct comparison compare(const struct templates *templates, const struct qrs *qrs)
{
    struct comparison with = {.own = &templates->template[qrs->template],
                              .dominant = &templates->template[templates->dominant],
                              .kind = {.similarity = 1, .lead_similarity = {1, 1, 1}}};
    const struct complex *normal = &with.dominant->complex;
    with.beat = complex_align(&qrs->complex, normal, qrs->seen.weight);
    if (with.own != with.dominant)
        with.kind = complex_align(&with.own->complex, normal, qrs->seen.weight);
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        const struct complex_lead *beat = &qrs->complex.lead[lead];
        if (beat->present)
            with.width_ms[lead] = complex_width_ms(beat);
        if (beat->present && normal->lead[lead].present) {
            with.contrast[lead] = complex_contrast(beat, &normal->lead[lead], with.beat.shift);
            with.widening[lead] = log_ratio(with.width_ms[lead], complex_width_ms(&normal->lead[lead]));
        }
    }
    return with;
}

/* Spreads out the likenesses near 1, where normal and ectopic beats part. */
static float unlikeness(float likeness)
{
    return logf(bounded(1 - likeness, 0, 2) + MIN_MISMATCH);
}

static void add_lead(struct inputs *inputs, const struct classifier *classifier, const struct qrs *qrs,
                     const struct comparison *with, int lead)
{
    const struct lead_shape *shape = &qrs->seen.lead[lead];
    const struct contrast *contrast = &with->contrast[lead];
    inputs_add(inputs, shape->ventricular);
    inputs_add(inputs, shape->noise);
    inputs_add(inputs, shape->qrs);
    inputs_add(inputs, unlikeness(with->beat.lead_similarity[lead]));
    inputs_add(inputs, unlikeness(with->kind.lead_similarity[lead]));
    inputs_add(inputs, unlikeness(1 - with->dominant->mismatch[lead]));
    inputs_add(inputs, unlikeness(contrast->qrs_likeness));
    inputs_add(inputs, unlikeness(contrast->detail_likeness));
    inputs_add(inputs, unlikeness(contrast->onset_likeness));
    inputs_add(inputs, contrast->p_likeness);
    inputs_add(inputs, classifier->usual_p_likeness[lead]);
    inputs_add(inputs, contrast->t_likeness);
    inputs_add(inputs,
               log_ratio(contrast->qrs_distance + MIN_DISTANCE, classifier->usual_distance[lead] + MIN_DISTANCE));
    inputs_add(inputs, log_ratio(contrast->t_distance + MIN_DISTANCE, 1));
    inputs_add(inputs, contrast->size);
    inputs_add(inputs, contrast->breadth);
    inputs_add(inputs, log_ratio(with->width_ms[lead], NORMAL_WIDTH_MS));
    inputs_add(inputs, with->widening[lead]);
}

static void add_timing(struct inputs *inputs, const struct qrs *qrs, const struct qrs *next)
{
    const struct recent_rhythm *rhythm = &qrs->rhythm;
    float before_s = bounded(qrs->interval_s, 0, 3);
    float after_s = next && !next->after_gap ? bounded(next->interval_s, 0, 3) : rhythm->mean_s;
    inputs_add(inputs, log_ratio(before_s, 1));
    inputs_add(inputs, log_ratio(before_s, rhythm->mean_s));
    inputs_add(inputs, log_ratio(before_s, rhythm->normal_s));
    inputs_add(inputs, log_ratio(before_s, rhythm->median_s));
    inputs_add(inputs, log_ratio(before_s, rhythm->last_s));
    inputs_add(inputs, log_ratio(after_s, rhythm->mean_s));
    inputs_add(inputs, log_ratio(after_s, rhythm->normal_s));
    /* Near 0 for a full compensatory pause. */
    inputs_add(inputs, sqrtf(fabsf(log_ratio(before_s + after_s, 2 * rhythm->normal_s))));
    inputs_add(inputs, log_ratio(before_s + after_s, 2 * rhythm->median_s));
    inputs_add(inputs, sqrtf(rhythm->unevenness));
    inputs_add(inputs, sqrtf(rhythm->normal_unevenness));
}

static void add_kind(struct inputs *inputs, const struct templates *templates, const struct qrs *qrs,
                     const struct comparison *with)
{
    const struct template *kinds[] = {with->own, with->dominant};
    for (int i = 0; i < 2; i++) {
        inputs_add(inputs, log_ratio(kinds[i]->weight, templates->total_weight));
        inputs_add(inputs, kinds[i]->ventricular);
        inputs_add(inputs, kinds[i]->earliness);
        inputs_add(inputs, kinds[i]->repeats);
        inputs_add(inputs, kinds[i]->spike.over_rest);
        inputs_add(inputs, kinds[i]->spike.over_qrs);
        inputs_add(inputs, sqrtf(kinds[i]->interval_spread));
        inputs_add(inputs, log_ratio(kinds[i]->count, 1));
    }
    inputs_add(inputs, with->own == with->dominant);
    inputs_add(inputs, with->own->pause);
    inputs_add(inputs, with->own->noise);
    inputs_add(inputs, log_ratio(qrs->interval_s, with->dominant->interval_s));
}

static void add_neighbours(struct inputs *inputs, const struct classifier *classifier, const struct qrs *next,
                           float similarity_to_next)
{
    inputs_add(inputs, unlikeness(classifier->last_similarity));
    inputs_add(inputs, classifier->last_ventricular);
    inputs_add(inputs, unlikeness(classifier->similarity_to_last));
    inputs_add(inputs, unlikeness(similarity_to_next));
    inputs_add(inputs, next ? next->seen.ventricular : 0);
    inputs_add(inputs, next ? next->seen.noise : 0);
}

static void add_whole(struct inputs *inputs, const struct qrs *qrs, const struct comparison *with)
{
    const struct candidate *seen = &qrs->seen;
    inputs_add(inputs, seen->ventricular);
    inputs_add(inputs, unlikeness(with->beat.similarity));
    inputs_add(inputs, fabsf(with->beat.shift));
    inputs_add(inputs, qrs->certainty);
    inputs_add(inputs, seen->second == seen->best ? 0 : seen->weight[seen->second]);
    inputs_add(inputs, seen->spike.over_rest);
    inputs_add(inputs, seen->spike.over_qrs);
    inputs_add(inputs, qrs->after_gap);
}

static void remember(struct classifier *classifier, const struct qrs *qrs, const struct comparison *with,
                     float similarity_to_next)
{
    classifier->last_similarity = with->beat.similarity;
    classifier->last_ventricular = qrs->seen.ventricular;
    classifier->similarity_to_last = similarity_to_next;
    if (with->own != with->dominant)
        return;
    classifier->usual_count += classifier->usual_count < USUAL_MEMORY;
    float share = share_of(classifier->usual_count, USUAL_MEMORY);
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        if (!qrs->complex.lead[lead].present)
            continue;
        follow(&classifier->usual_distance[lead], with->contrast[lead].qrs_distance, share);
        follow(&classifier->usual_p_likeness[lead], with->contrast[lead].p_likeness, share);
    }
}

/* Beats of one shape come from one place, so the plain cases among them decide the doubtful ones. */
static float with_its_template(struct template_class *own, const struct comparison *with, float log_odds)
{
    if (own->serial != with->own->serial)
        *own = (struct template_class){.serial = with->own->serial};
    float weight = with->own == with->dominant ? 0 : TEMPLATE_WEIGHT * own->count / (own->count + 2);
    float joint = log_odds + weight * (own->log_odds - log_odds);
    own->count += own->count < TEMPLATE_MEMORY;
    follow(&own->log_odds, bounded(log_odds, -SURE_LOG_ODDS, SURE_LOG_ODDS), share_of(own->count, TEMPLATE_MEMORY));
    return joint;
}

static bool is_premature(const struct qrs *qrs, const struct comparison *with)
{
    float usual_s = larger(qrs->rhythm.normal_s, larger(qrs->rhythm.mean_s, with->dominant->usual_interval_s));
    return qrs->interval_s < PREMATURE * usual_s;
}

static bool is_damaged(const struct qrs *qrs)
{
    const struct candidate *seen = &qrs->seen;
    return qrs->beside_gap || (seen->lead[seen->best].damaged && seen->lead[seen->second].damaged);
}

static void choose_label(struct beat *beat, const struct qrs *qrs, float similarity, const float *log_odds)
{
    float real = logistic(qrs->certainty), ventricular = logistic(log_odds[CLASS_VENTRICULAR]);
    bool doubtful = qrs->seen.noise > NOISY_BEAT && (ventricular > DOUBTFUL_CHANCE || real < 1 - DOUBTFUL_CHANCE);
    doubtful |= qrs->seen.noise > UNREADABLE_NOISE || (is_damaged(qrs) && similarity < INTACT_SIMILARITY);
    beat->quality = real * (1 - qrs->seen.noise);
    if (ventricular > MIN_ECTOPIC_CHANCE) {
        beat->label = is_damaged(qrs) ? BEAT_Q : BEAT_V;
    } else if (log_odds[CLASS_PACED] > 0) {
        beat->label = BEAT_Q;
        beat->paced = true;
    } else if (doubtful) {
        beat->label = BEAT_Q;
    } else {
        beat->label = log_odds[CLASS_SUPRAVENTRICULAR] > 0 ? BEAT_S : BEAT_N;
    }
}

struct beat classifier_label(struct classifier *classifier, const struct ecg_model *model,
                             const struct templates *templates, const struct qrs *qrs, const struct qrs *next)
{
    const struct candidate *seen = &qrs->seen;
    struct comparison with = compare(templates, qrs);
    float similarity_to_next = next ? complex_align(&next->complex, &qrs->complex, seen->weight).similarity : 0;
    struct inputs inputs = {.count = 0};
    add_whole(&inputs, qrs, &with);
    add_lead(&inputs, classifier, qrs, &with, seen->best);
    add_lead(&inputs, classifier, qrs, &with, seen->second);
    add_timing(&inputs, qrs, next);
    add_kind(&inputs, templates, qrs, &with);
    add_neighbours(&inputs, classifier, next, similarity_to_next);
    assert(inputs.count == CLASS_INPUTS);
    float log_odds[CLASS_OUTPUTS];
    model_ask(model, NETWORK_CLASS, qrs->t_s, 0, &inputs, log_odds);
    remember(classifier, qrs, &with, similarity_to_next);
    log_odds[CLASS_VENTRICULAR] =
        with_its_template(&classifier->template_class[qrs->template], &with, log_odds[CLASS_VENTRICULAR]);
    pacing_revise(&classifier->pacing, templates, qrs, log_odds);
    if (!is_premature(qrs, &with))
        log_odds[CLASS_SUPRAVENTRICULAR] = -SURE_LOG_ODDS;

    struct beat beat = {
        .source = SOURCE_ECG,
        .after_gap = qrs->after_gap,
        .amplitude = seen->lead[seen->best].amplitude_mv,
        .width_ms = with.width_ms[seen->best],
    };
    choose_label(&beat, qrs, with.beat.similarity, log_odds);
    return beat;
}
